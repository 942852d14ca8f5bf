// Where in a clip she is: playing it, slowing it, looping it and stepping through it.

/** @import { Clip } from "./clip.js" */
import { $ } from "../demo/elements.js";
import { tell } from "../demo/language.js";
import { interpolate } from "../player/frames.js";

const LONGEST_STEP_MS = 250; // a tab that was hidden goes on where it was

const position = /** @type {HTMLInputElement} */ ($("position"));
const speed = /** @type {HTMLSelectElement} */ ($("speed"));

export class Transport {
  /** @type {Clip | null} */
  clip = null;
  /** @type {Float32Array | null} What is to be drawn. */
  frame = null;
  place = 0; // a frame's number, which need not be whole while it plays
  isPlaying = false;
  #onChange;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
    position.oninput = () => this.seek(position.valueAsNumber);
    $("play").onclick = () => (this.isPlaying ? this.seek(Math.round(this.place)) : this.play(this.place < this.#end ? this.place : 0));
    $("loop").onclick = () => ($("loop").ariaPressed = String(!this.#loops));
    $("previous-frame").onclick = () => this.seek(Math.ceil(this.place) - 1);
    $("next-frame").onclick = () => this.seek(Math.floor(this.place) + 1);
    $("previous-sign").onclick = () => this.seek(this.clip?.signs.findLast(({ first }) => first < this.place)?.first ?? 0);
    $("next-sign").onclick = () => this.seek(this.clip?.signs.find(({ first }) => first > this.place)?.first ?? Math.max(this.#end, this.place));
  }

  /**
   * Shows a clip's first sign, still.
   * @param {Clip} clip
   */
  load(clip) {
    this.clip = clip;
    position.max = String(clip.last);
    this.seek(clip.signs[0]?.first ?? 0);
  }

  play(place = 0) {
    this.#go(place, true);
  }

  /** @param {number} place */
  seek(place) {
    this.#go(place, false);
  }

  /** @param {number} elapsedMs */
  advance(elapsedMs) {
    if (!this.clip || !this.isPlaying) return;
    const place = this.place + (Math.min(elapsedMs, LONGEST_STEP_MS) / 1000) * this.clip.fps * Number(speed.value);
    if (place < (this.#loops || this.place > this.#end ? this.clip.last : this.#end)) this.play(place);
    else if (this.#loops) this.play();
    else this.seek(Math.max(this.#end, Math.round(this.place)));
  }

  describe() {
    const { clip, place } = this;
    $("play").dataset.name = this.isPlaying ? "pause" : "play";
    $("play").title = $("play").ariaLabel = tell($("play").dataset.name ?? "");
    // A screen reader would read out every frame as it played.
    if (clip && !this.isPlaying) position.ariaValueText = tell("seconds", { now: (place / clip.fps).toFixed(2), all: (clip.last / clip.fps).toFixed(2) });
  }

  get #loops() {
    return $("loop").ariaPressed === "true";
  }

  /** Unless it loops, it stops in its last sign, which can then be studied. */
  get #end() {
    return this.clip?.signs.at(-1)?.last ?? this.clip?.last ?? 0;
  }

  /**
   * @param {number} place
   * @param {boolean} isPlaying
   */
  #go(place, isPlaying) {
    if (!this.clip) return;
    [this.place, this.isPlaying] = [Math.min(Math.max(place, 0), this.clip.last), isPlaying];
    this.frame = interpolate(this.clip.frames, this.place);
    position.value = String(Math.round(this.place));
    this.describe();
    this.#onChange();
  }
}

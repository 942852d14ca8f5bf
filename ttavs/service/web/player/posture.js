// Picks the BAPs to draw: those of the speech being heard, or of the waiting loop, with no jump from one to the other.

/** @import { Timeline } from "./messages.js" */
import { bapsIn, framesOf, interpolate } from "./frames.js";
import { smoothstep } from "./geometry.js";

const EASE_S = 0.7; // in which a person lowers a raised hand

export class Posture {
  /** @type {Float32Array | null} Null while she has no body. */
  baps = null;
  /** @type {{ fps: number, frames: Float32Array[] } | null} */
  #idle = null;
  /** @type {unknown} What the body now follows: an utterance's number, or a waiting loop. */
  #source = null;
  /** @type {{ left: Float32Array, first: Float32Array, at: number } | null} What it showed and was to show when that last changed. */
  #change = null;

  /** @param {Timeline} timeline What she does, over and over, while she waits. */
  setIdle(timeline) {
    this.#idle = timeline.baps ? { fps: timeline.fps, frames: framesOf(timeline).map(bapsIn) } : null;
  }

  /**
   * What was left to undo at a change fades away on top of the new movement, so a gesture still lands on its word.
   * @param {{ utterance: number, baps: Float32Array } | null} speech One that was made with no body has no BAPs.
   * @param {number} now In seconds.
   */
  follow(speech, now) {
    if (!this.#idle) {
      [this.baps, this.#change] = [null, null];
      return;
    }
    const { frames, fps } = this.#idle;
    const acted = speech?.baps.length ? speech : null;
    const source = acted?.utterance ?? this.#idle;
    if (source !== this.#source || !this.#change) {
      const first = acted?.baps ?? frames[0];
      [this.#source, this.#change] = [source, { left: this.baps ?? first, first, at: now }];
    }
    const { left, first, at } = this.#change;
    const wanted = acted?.baps ?? interpolate(frames, ((now - at) * fps) % frames.length);
    const remaining = 1 - smoothstep((now - at) / EASE_S);
    this.baps = wanted.map((value, column) => {
      const eased = value + remaining * (left[column] - first[column]);
      return Math.min(Math.max(eased, Math.min(value, left[column])), Math.max(value, left[column])); // so within the joint's limits
    });
  }
}

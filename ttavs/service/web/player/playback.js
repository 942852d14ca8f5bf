// Plays chunks by the Web Audio clock, and tells which frame and which events belong to the sound now heard.

/** @import { Chunk } from "./messages.js" */
/** @import { Pacing } from "./pacing.js" */
import { audibleTime } from "./clock.js";
import { bapsIn, fapsIn, framesOf, interpolate } from "./frames.js";
import { Loudspeaker } from "./loudspeaker.js";

export const PLAYBACK_RATE = 48000;
const HOLD_S = 0.25; // that a muted face keeps its last frame, when the next chunk is late

/**
 * @typedef {Pick<Chunk, "utterance" | "offset" | "duration" | "fps" | "first_frame"> & { at: number, until: number, frames: Float32Array[] }} Queued
 * It shows from `at` to `until` on the audio clock.
 */

export class Playback {
  /** @type {AudioContext | null} */
  #context = null;
  /** @type {Loudspeaker | null} */
  #loudspeaker = null;
  /** @type {Queued[]} Those not yet over. */
  #chunks = [];
  /** @type {{ time: number, call: () => void }[]} What is to be called when, in order. */
  #cues = [];
  #end = 0;
  /** @type {string | undefined} */
  #lastViseme;
  /** @type {number | undefined} */
  #timer;

  /** Browsers allow sound only after a click or key press, so this is called from one. */
  wake() {
    this.#context ??= new AudioContext({ sampleRate: PLAYBACK_RATE });
    this.#loudspeaker ??= new Loudspeaker(this.#context, () => this.#tick());
    this.#context.resume();
  }

  /** The time on the audio clock of what is leaving the loudspeaker. */
  get now() {
    return this.#context ? audibleTime(this.#context) : 0;
  }

  /**
   * @param {Chunk} chunk
   * @param {Pacing} pacing
   * @param {(type: string, detail: object) => void} emit Gets its events as they are heard.
   * @returns {number} When it starts, on the audio clock.
   */
  add(chunk, pacing, emit) {
    if (!this.#context || !chunk.duration) return this.#end;
    const placed = pacing.place(chunk, { heard: this.now, rendered: this.#context.currentTime, end: this.#end });
    const at = placed ?? this.#end;
    if (at < this.#end) this.#skip(this.#end - at);
    if (chunk.offset === 0) {
      this.#lastViseme = undefined;
      this.#cue(at, () => emit("start", {}));
    }
    if (placed === null) {
      for (const mark of chunk.marks) this.#cue(at, () => emit("mark", mark));
      return at;
    }
    this.#end = at + chunk.duration;
    if (chunk.audio && !pacing.isMuted) this.#loudspeaker?.play(chunk.audio, chunk.sample_rate, at);
    this.#queueFrames(chunk, at, this.#end + (pacing.isMuted ? HOLD_S : 0));
    const events = { mark: chunk.marks, word: chunk.words, syllable: chunk.syllables, viseme: this.#newVisemes(chunk), sign: chunk.signs ?? [] };
    for (const [type, list] of Object.entries(events)) {
      for (const event of list) {
        const time = at + ("time" in event ? event.time : event.start) - chunk.offset;
        this.#cue(Math.min(time, this.#end), () => emit(type, event)); // times are rounded, and `end` must come last
      }
    }
    return at;
  }

  /** @param {() => void} callback Called when all that is queued has been heard. */
  afterwards(callback) {
    this.#cue(this.#end, callback);
  }

  /** No more of the last utterance will come, so its last frame is not held. */
  endUtterance() {
    for (const chunk of this.#chunks) chunk.until = Math.min(chunk.until, this.#end);
  }

  stop() {
    this.#loudspeaker?.stop();
    [this.#chunks, this.#cues, this.#end] = [[], [], 0];
  }

  close() {
    this.stop();
    this.#context?.close();
    [this.#context, this.#loudspeaker] = [null, null];
  }

  /** The time in its utterance and the FAPs and BAPs of what is heard now; null in silence. */
  current() {
    const { now } = this;
    const chunk = this.#chunks.findLast(({ at, until }) => at <= now && now < until);
    if (!chunk?.frames.length) return null;
    const time = chunk.offset + Math.min(now - chunk.at, chunk.duration);
    const frame = interpolate(chunk.frames, time * chunk.fps - chunk.first_frame);
    return { time, utterance: chunk.utterance, faps: fapsIn(frame), baps: bapsIn(frame) };
  }

  /** @param {number} seconds By which the frames and events that are queued come sooner. */
  #skip(seconds) {
    for (const cue of this.#cues) cue.time -= seconds;
    for (const chunk of this.#chunks) [chunk.at, chunk.until] = [chunk.at - seconds, chunk.until - seconds];
  }

  /**
   * @param {Chunk} chunk
   * @param {number} at
   * @param {number} until
   */
  #queueFrames(chunk, at, until) {
    const { utterance, offset, duration, fps } = chunk;
    const frames = framesOf(chunk);
    // The frames on either side of a join belong to both chunks.
    const previous = this.#chunks.at(-1);
    const carried = offset > 0 && previous ? previous.frames.slice(-1) : [];
    if (carried.length && frames.length) previous?.frames.push(frames[0]);
    this.#chunks.push({ utterance, offset, duration, fps, at, until, frames: [...carried, ...frames], first_frame: chunk.first_frame - carried.length });
  }

  /**
   * With sound alone, a viseme comes again in each chunk that it runs into.
   * @param {Chunk} chunk
   */
  #newVisemes({ voice, visemes }) {
    const runsOn = voice === "recording" && visemes[0]?.name === this.#lastViseme;
    this.#lastViseme = visemes.at(-1)?.name;
    return runsOn ? visemes.slice(1) : visemes;
  }

  /**
   * @param {number} time
   * @param {() => void} call
   */
  #cue(time, call) {
    this.#cues.splice(this.#cues.findLastIndex((cue) => cue.time <= time) + 1, 0, { time, call });
    this.#timer ??= setInterval(() => this.#tick(), 15); // not animation frames, which stop in a hidden tab
  }

  #tick() {
    const { now } = this;
    while (this.#cues.length && this.#cues[0].time <= now) this.#cues.shift()?.call();
    this.#chunks = this.#chunks.filter(({ until }) => now < until);
    if (this.#cues.length) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }
}

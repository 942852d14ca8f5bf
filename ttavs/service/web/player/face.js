// Picks the FAPs to draw: those of the speech being heard, or of the waiting loop, eased from one to the other.

/** @import { Timeline } from "./messages.js" */
import { fapsIn, framesOf, interpolate, restingFrame } from "./frames.js";
import { smoothstep } from "./geometry.js";

// How long the face takes to go over to speech, which is within its lead-in, and back to waiting.
const INTO_SPEECH_S = 0.09;
const INTO_IDLE_S = 0.35;

export class Face {
  faps = restingFrame();
  #idle = { fps: 1, frames: [this.faps] };
  /** @type {unknown} What the face now follows: an utterance's number, or a waiting loop. */
  #source = null;
  #leaving = { faps: this.faps, at: 0 }; // the face as it was when that last changed

  /** @param {Timeline} timeline What she does, over and over, while she waits. */
  setIdle(timeline) {
    this.#idle = { fps: timeline.fps, frames: framesOf(timeline).map(fapsIn) };
  }

  /**
   * @param {{ time: number, utterance: number, faps: Float32Array } | null} speech
   * @param {number} now In seconds.
   */
  follow(speech, now) {
    const source = speech?.utterance ?? this.#idle;
    if (source !== this.#source) [this.#source, this.#leaving] = [source, { faps: this.faps, at: now }];
    const { frames, fps } = this.#idle;
    const age = now - this.#leaving.at;
    const wanted = speech?.faps ?? interpolate(frames, (age * fps) % frames.length);
    const share = smoothstep(speech ? Math.max(age, speech.time < 0.5 ? speech.time : 0) / INTO_SPEECH_S : age / INTO_IDLE_S);
    this.faps = wanted.map((value, column) => share * value + (1 - share) * this.#leaving.faps[column]);
  }
}

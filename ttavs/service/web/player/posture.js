// Picks the BAPs to draw: those of the speech being heard, or of the waiting loop, eased as ttavs/animation/easing.py does it.

/** @import { Timeline } from "./messages.js" */
import { bapsIn, framesOf, interpolate } from "./frames.js";
import { smoothstep } from "./geometry.js";
import { SHARED } from "./shared.js";

const EASE = SHARED.bodyEase;

/**
 * @typedef {object} Gap What a change of source left to undo.
 * @property {number} at
 * @property {Float32Array} angles
 * @property {number} parting How far the arms turn outward on the way, so that one hand clears the other.
 */

export class Posture {
  /** @type {Float32Array | null} Null while she has no body. */
  baps = null;
  /** @type {{ fps: number, frames: Float32Array[] } | null} */
  #idle = null;
  /** @type {{ source: unknown, since: number, wanted: Float32Array } | null} The source is an utterance's number, or a waiting loop. */
  #last = null;
  /** @type {Gap[]} */
  #gaps = [];
  /** @type {Float32Array[]} The least and the greatest angles of the poses that those were left from. */
  #bounds = [];

  /** @param {Timeline} timeline What she does, over and over, while she waits. */
  setIdle(timeline) {
    this.#idle = timeline.baps ? { fps: timeline.fps, frames: framesOf(timeline).map(bapsIn) } : null;
  }

  /**
   * @param {{ utterance: number, baps: Float32Array } | null} speech One that was made with no body has no BAPs.
   * @param {number} now In seconds.
   */
  follow(speech, now) {
    if (!this.#idle) {
      [this.baps, this.#last, this.#gaps] = [null, null, []];
      return;
    }
    const [{ frames, fps }, last] = [this.#idle, this.#last];
    const acted = speech?.baps.length ? speech : null;
    const source = acted?.utterance ?? this.#idle;
    const since = last?.source === source ? last.since : now;
    const wanted = acted?.baps ?? interpolate(frames, ((now - since) * fps) % frames.length);
    this.#gaps = this.#gaps.filter(({ at }) => now - at < EASE.seconds);
    if (last && last.source !== source) this.#openGap(last.wanted, wanted, now);
    this.#last = { source, since, wanted };
    this.baps = this.#gaps.length ? this.#eased(wanted, now) : wanted;
  }

  /**
   * @param {Float32Array} left
   * @param {Float32Array} wanted
   * @param {number} at
   */
  #openGap(left, wanted, at) {
    const before = this.#gaps.length ? this.#bounds : [left, left];
    this.#bounds = [Math.min, Math.max].map((pick, end) => left.map((angle, column) => pick(angle, before[end][column])));
    const angles = left.map((angle, column) => angle - wanted[column]);
    const ways = EASE.arms.map((columns) => Math.max(...columns.map((column) => Math.abs(angles[column]))));
    this.#gaps.push({ at, angles, parting: (Math.min(...ways, EASE.far / SHARED.angleUnit) * EASE.parting) / EASE.far });
  }

  /**
   * Each gap fades away on top of the new movement, so a gesture still lands on its word.
   * @param {Float32Array} wanted
   * @param {number} now
   */
  #eased(wanted, now) {
    const [lowest, highest] = this.#bounds;
    const gaps = this.#gaps.map((gap) => ({ ...gap, share: 1 - smoothstep((now - gap.at) / EASE.seconds) }));
    const outward = Math.max(...gaps.map(({ at, parting }) => Math.sin((Math.PI * (now - at)) / EASE.seconds) * parting));
    return wanted.map((angle, column) => {
      const eased = gaps.reduce((sum, { share, angles }) => sum + share * angles[column], angle);
      // A hand that is raised again while it is still up must not go twice as high.
      const bounded = Math.min(Math.max(eased, Math.min(lowest[column], angle)), Math.max(highest[column], angle));
      return bounded + outward * EASE.outward[column];
    });
  }
}

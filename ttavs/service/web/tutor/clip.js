// A signed text, frame by frame.

/** @import { Head } from "../player/head_file.js" */
/** @import { Chunk } from "../player/messages.js" */
/** @import { Shot } from "./renderer.js" */
import { STILL, poseBones } from "../player/body.js";
import { bapsIn, framesOf } from "../player/frames.js";
import { SHARED } from "../player/shared.js";

const HANDS = ["l", "r"].map((side) => {
  const isOfHand = new RegExp(`^${side}_(wrist|thumb|index|middle|ring|pinky)`);
  return SHARED.bones.flatMap(({ name }, bone) => (isOfHand.test(name) ? [bone] : []));
});
const RESTING_M = 0.05; // a hand that is this near to where it began takes no part in a sign
const MARGIN_M = 0.055; // for the last bone of each finger, and some room
const LEAST_RADIUS_M = 0.14; // that of an open hand, so that all letters are of one size
const FRAMES_BETWEEN_LOOKS = 4;

/** @type {(one: number[], other: number[]) => number} */
const distance = (one, other) => Math.hypot(...one.map((place, axis) => place - other[axis]));

export class Clip {
  /** @param {Chunk} timeline */
  constructor(timeline) {
    this.fps = timeline.fps;
    this.frames = framesOf(timeline);
    this.last = this.frames.length - 1;
    /** @param {number} seconds */
    const frameFrom = (seconds) => Math.min(Math.ceil(seconds * this.fps), this.last);
    /** Each with the frames in which the hands arrive, and may leave. */
    this.signs = (timeline.signs ?? []).map((sign) => {
      const first = frameFrom(sign.start);
      return { ...sign, first, last: Math.max(frameFrom(sign.end) - 1, first), isSpelt: sign.letter !== "" && sign.letter !== sign.text };
    });
  }

  /**
   * The number of the sign that the hands are making or on their way to, or else of the last.
   * @param {number} place
   */
  signAt(place) {
    const coming = this.signs.findIndex(({ last }) => Math.floor(place) <= last);
    return coming < 0 ? this.signs.length - 1 : coming;
  }

  /**
   * All that the hands do in its signs. A camera that followed them would hide how they move.
   * @param {Head} head
   * @returns {Shot | null}
   */
  closeUp({ body, pivot }) {
    if (!body) return null;
    /** @param {number} frame */
    const handsAt = (frame) => {
      const { posed } = poseBones(body, bapsIn(this.frames[frame]), STILL.slice(0, 9), pivot);
      return HANDS.map((bones) => bones.map((bone) => posed[bone].slice(9)));
    };
    const resting = handsAt(0);
    /** @type {number[][]} */
    const points = [];
    for (const { first, last } of this.signs) {
      for (let frame = first; frame <= last; frame += FRAMES_BETWEEN_LOOKS) {
        const moved = handsAt(frame).filter((hand, side) => hand.some((point, at) => distance(point, resting[side][at]) > RESTING_M));
        points.push(...moved.flat());
      }
    }
    if (!points.length) return null;
    /** @type {(pick: (a: number, b: number) => number) => number[]} */
    const corner = (pick) => points.reduce((found, point) => found.map((place, axis) => pick(place, point[axis])));
    const [least, most] = [corner(Math.min), corner(Math.max)];
    const centre = least.map((place, axis) => (place + most[axis]) / 2);
    return { centre, radius: points.reduce((radius, point) => Math.max(radius, distance(point, centre) + MARGIN_M), LEAST_RADIUS_M) };
  }
}

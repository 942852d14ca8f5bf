// Frames of FAPs, each an array of 68 values. In a timeline with a body, the 186 BAPs follow them.

/** @import { Timeline } from "./messages.js" */
import { SHARED } from "./shared.js";

/** Each FAP's place in a frame, by name. */
export const COLUMN = Object.fromEntries(SHARED.faps.map((fap, column) => [fap.name, column]));
const BAP_COLUMN = Object.fromEntries(SHARED.baps.map((name, column) => [name, SHARED.faps.length + column]));

/** @param {Float32Array} frame */
export const fapsIn = (frame) => frame.subarray(0, SHARED.faps.length);

/** @param {Float32Array} frame */
export const bapsIn = (frame) => frame.subarray(SHARED.faps.length);

/** @returns {Float32Array} */
export function restingFrame() {
  return new Float32Array(SHARED.faps.length);
}

/** @param {Timeline} timeline */
export function framesOf(timeline) {
  const width = SHARED.faps.length + (timeline.baps ? SHARED.baps.length : 0);
  const frames = Array.from({ length: timeline.frames }, () => new Float32Array(width));
  for (const [name, values] of Object.entries({ ...timeline.faps, ...timeline.baps })) {
    const column = COLUMN[name] ?? BAP_COLUMN[name];
    values.forEach((value, frame) => (frames[frame][column] = value));
  }
  return frames;
}

/**
 * @param {Float32Array[]} frames
 * @param {number} place A frame's number, which need not be whole.
 */
export function interpolate(frames, place) {
  const first = Math.min(Math.max(Math.floor(place), 0), frames.length - 1);
  const [before, after] = [frames[first], frames[first + 1] ?? frames[first]];
  const share = Math.max(place - first, 0);
  return before.map((value, column) => value + share * (after[column] - value));
}

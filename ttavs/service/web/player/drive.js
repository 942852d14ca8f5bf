// From FAPs to the weights of a head's sculpted shapes, as ttavs/head/drive.py does it.

import { COLUMN } from "./frames.js";
import { SHARED } from "./shared.js";

/**
 * @typedef {Record<string, number>} Factors By the name of a FAP.
 * @typedef {object} Drive
 * @property {string[]} shapes
 * @property {number[][]} among
 * @property {Factors[]} pull
 * @property {number[]} bias
 * @property {{ shape: string, factors: Factors, plus: number }[]} [caps]
 * @property {[string, string][]} [undoing]
 * @property {string[]} [sharing]
 * @property {number} step
 */

/**
 * The FAPs, followed by the weights of the drive's shapes.
 * @param {Drive | undefined} drive
 * @param {Float32Array} faps
 */
export function controlsFor(drive, faps) {
  if (!drive) return faps;
  const { shapes, among, pull, bias, caps = [], undoing = [], sharing = [], step } = drive;
  /** @param {Factors} factors */
  const sum = (factors) => Object.entries(factors).reduce((total, [name, factor]) => total + factor * faps[COLUMN[name]], 0);
  const wanted = shapes.map((_, at) => sum(pull[at]) + bias[at]);
  const most = shapes.map(() => 1);
  for (const { shape, factors, plus } of caps) {
    const at = shapes.indexOf(shape);
    most[at] = Math.min(most[at], Math.max(sum(factors) + plus, 0));
  }
  const pairs = undoing.map((pair) => pair.map((name) => shapes.indexOf(name)));
  let found = shapes.map(() => 0);
  let ahead = found;
  for (let count = 0; count < SHARED.solver.steps; count++) {
    const before = found;
    found = among.map((row, at) => {
      const reached = row.reduce((total, factor, other) => total + factor * ahead[other], 0);
      return Math.min(Math.max(ahead[at] + step * (wanted[at] - reached), 0), most[at]);
    });
    for (const [first, second] of pairs) found[first] = Math.min(found[first], found[second]);
    ahead = found.map((weight, at) => weight + SHARED.solver.momentum * (weight - before[at]));
  }
  const shared = sharing.map((name) => shapes.indexOf(name));
  const together = shared.reduce((total, at) => total + found[at], 0);
  for (const at of shared) found[at] /= Math.max(together, 1);
  return Float32Array.of(...faps, ...found);
}

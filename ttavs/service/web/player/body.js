// Puts a body's bones where a frame of BAPs has them, as ttavs/body/skeleton.py does, and moves its meshes with them.
// A rigid motion is twelve numbers: the three columns of its turn, and then its shift.

/** @import { Body, Head, Part } from "./head_file.js" */
import { turned } from "./geometry.js";
import { SHARED } from "./shared.js";

export const STILL = [1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0];

/**
 * The motion that is `inner` and then `outer`.
 * @param {number[]} outer
 * @param {number[]} inner
 */
function compose(outer, inner) {
  const motion = [0, 3, 6, 9].flatMap((at) => turned(outer, inner.slice(at, at + 3)));
  for (let at = 9; at < 12; at++) motion[at] += outer[at];
  return motion;
}

/** @param {number[]} motion */
function inverse(motion) {
  const back = [0, 3, 6, 1, 4, 7, 2, 5, 8].map((at) => motion[at]);
  return [...back, ...turned(back, motion.slice(9)).map((shift) => -shift)];
}

/**
 * @param {number[]} axis Of length 1.
 * @param {number} angle In radians.
 */
function about([x, y, z], angle) {
  const [cos, sin, rest] = [Math.cos(angle), Math.sin(angle), 1 - Math.cos(angle)];
  return [
    ...[cos + x * x * rest, x * y * rest + z * sin, x * z * rest - y * sin],
    ...[x * y * rest - z * sin, cos + y * y * rest, y * z * rest + x * sin],
    ...[x * z * rest + y * sin, y * z * rest - x * sin, cos + z * z * rest],
    ...[0, 0, 0],
  ];
}

/**
 * How the chest moves, and how each bone moves on it, with the head last. The head's own parts ride on the chest, so
 * they need no more work if the camera goes the other way. `posed` has each bone's own axes and start.
 * @param {Body} body
 * @param {Float32Array} baps
 * @param {number[]} headTurn
 * @param {number[]} pivot
 */
export function poseBones({ offsets, unbind }, baps, headTurn, pivot) {
  /** @type {number[][]} */
  const posed = [];
  SHARED.bones.forEach(({ parent, turns }, bone) => {
    const start = compose(posed[parent] ?? STILL, [...STILL.slice(0, 9), ...offsets[bone]]);
    posed.push(turns.reduce((motion, [column, axis, share]) => compose(motion, about(axis, baps[column] * share * SHARED.angleUnit)), start));
  });
  const moved = posed.map((motion, bone) => compose(motion, unbind[bone]));
  const chest = moved[SHARED.chest];
  const back = inverse(chest);
  const headShift = turned(headTurn, pivot).map((place, axis) => pivot[axis] - place);
  const arms = Object.entries(SHARED.shadowBones).map(([arm, bones]) => [arm, bones.flatMap((bone) => compose(back, posed[bone]).slice(9))]);
  return { chest, posed, arms: Object.fromEntries(arms), onChest: Float32Array.from([...moved.flatMap((motion) => compose(back, motion)), ...headTurn, ...headShift]) };
}

export class SkinnedPart {
  /**
   * @param {Head} head
   * @param {Part} part
   * @param {NonNullable<Part["binding"]>} binding
   */
  constructor(head, part, binding) {
    this.head = head;
    this.part = part;
    this.binding = binding;
    this.positions = part.positions.slice();
    this.normals = part.normals.slice();
    /** @type {Float32Array | undefined} */
    this.tangents = part.attributes.tangent && Float32Array.from(part.attributes.tangent.values);
  }

  /**
   * Takes the pose.
   * @param {Float32Array} m Each bone's motion.
   */
  follow(m) {
    const { part, binding: { bones, weights }, positions, normals, tangents } = this;
    const blend = new Float64Array(12);
    /** @type {(to: Float32Array, from: ArrayLike<number>, at: number, shift: number) => void} */
    const move = (to, from, at, shift) => {
      const x = from[at], y = from[at + 1], z = from[at + 2];
      to[at] = blend[0] * x + blend[3] * y + blend[6] * z + shift * blend[9];
      to[at + 1] = blend[1] * x + blend[4] * y + blend[7] * z + shift * blend[10];
      to[at + 2] = blend[2] * x + blend[5] * y + blend[8] * z + shift * blend[11];
    };
    for (let vertex = 0; vertex < bones.length / 4; vertex++) {
      for (let slot = 4 * vertex; slot < 4 * vertex + 4; slot++) {
        const weight = weights[slot], first = 12 * bones[slot];
        if (slot === 4 * vertex) for (let at = 0; at < 12; at++) blend[at] = weight * m[first + at];
        else if (weight) for (let at = 0; at < 12; at++) blend[at] += weight * m[first + at];
      }
      move(positions, part.positions, 3 * vertex, 1);
      move(normals, part.normals, 3 * vertex, 0);
      if (tangents) move(tangents, part.attributes.tangent.values, 4 * vertex, 0);
    }
  }
}

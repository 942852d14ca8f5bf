// Curves, turns and normals. Points lie in flat arrays, as x, y, z, x, y, z…

import { SHARED } from "./shared.js";

/** @param {number} x */
export function smoothstep(x) {
  const clipped = Math.min(Math.max(x, 0), 1);
  return clipped * clipped * (3 - 2 * clipped);
}

/**
 * The a, b and c of the curve y = a x² + b x + c through three points.
 * @param {Float32Array[]} points
 */
export function parabola([[x0, y0], [x1, y1], [x2, y2]]) {
  const slope = (y1 - y0) / (x1 - x0);
  const a = ((y2 - y1) / (x2 - x1) - slope) / (x2 - x0);
  const b = slope - a * (x0 + x1);
  return [a, b, y0 - (a * x0 + b) * x0];
}

/**
 * Roll, then pitch, then yaw, as a matrix with its columns first.
 * @param {number[]} turns Pitch, yaw and roll, in AU.
 */
export function rotation([pitch, yaw, roll = 0]) {
  const angles = [pitch, yaw, roll].map((angle) => angle * SHARED.angleUnit);
  const [[cx, cy, cz], [sx, sy, sz]] = [angles.map(Math.cos), angles.map(Math.sin)];
  return [
    ...[cy * cz + sy * sx * sz, cx * sz, cy * sx * sz - sy * cz],
    ...[sy * sx * cz - cy * sz, cx * cz, sy * sz + cy * sx * cz],
    ...[sy * cx, -sx, cy * cx],
  ];
}

/**
 * @param {number[]} matrix With its columns first.
 * @param {number[]} point
 */
export function turned(matrix, [x, y, z]) {
  return [matrix[0] * x + matrix[3] * y + matrix[6] * z, matrix[1] * x + matrix[4] * y + matrix[7] * z, matrix[2] * x + matrix[5] * y + matrix[8] * z];
}

/**
 * @param {Float32Array} points They are turned in place.
 * @param {number[]} matrix
 * @param {number[]} centre
 */
export function turnAbout(points, matrix, centre) {
  for (let at = 0; at < points.length; at += 3) {
    const [x, y, z] = centre.map((middle, axis) => points[at + axis] - middle);
    for (let axis = 0; axis < 3; axis++) {
      points[at + axis] = centre[axis] + matrix[axis] * x + matrix[3 + axis] * y + matrix[6 + axis] * z;
    }
  }
}

/**
 * Fills `normals` with unit normals, weighted by area.
 * @param {Float32Array} normals
 * @param {Float32Array} p The positions.
 * @param {ArrayLike<number>} triangles
 */
export function findNormals(normals, p, triangles) {
  normals.fill(0);
  for (let at = 0; at < triangles.length; at += 3) {
    const a = 3 * triangles[at], b = 3 * triangles[at + 1], c = 3 * triangles[at + 2];
    const ux = p[b] - p[a], uy = p[b + 1] - p[a + 1], uz = p[b + 2] - p[a + 2];
    const vx = p[c] - p[a], vy = p[c + 1] - p[a + 1], vz = p[c + 2] - p[a + 2];
    const x = uy * vz - uz * vy, y = uz * vx - ux * vz, z = ux * vy - uy * vx;
    for (let corner = 0; corner < 3; corner++) {
      const vertex = 3 * triangles[at + corner];
      normals[vertex] += x;
      normals[vertex + 1] += y;
      normals[vertex + 2] += z;
    }
  }
  for (let at = 0; at < normals.length; at += 3) {
    const length = Math.sqrt(normals[at] ** 2 + normals[at + 1] ** 2 + normals[at + 2] ** 2) + 1e-30;
    for (let axis = 0; axis < 3; axis++) normals[at + axis] /= length;
  }
}

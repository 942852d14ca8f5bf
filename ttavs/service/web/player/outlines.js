// Finds where a surface ends or turns away in the picture, which is where it is jagged. As outlines.py does.

/** @import { Shape } from "./renderer.js" */

const LIFT_M = 0.008; // towards the camera, so that the surface beside an outline does not hide it

/**
 * @typedef {object} View The matrices have their columns first.
 * @property {ArrayLike<number>} head_turn
 * @property {ArrayLike<number>} view_turn
 * @property {ArrayLike<number>} projection
 */

export class PartOutlines {
  /** @param {Shape} shape */
  constructor(shape) {
    const { positions, triangles, attributes } = shape.part;
    this.shape = shape;
    this.places = new Float32Array(positions.length);
    this.isFacing = new Uint8Array(triangles.length / 3);
    this.facing = new Uint32Array(triangles.length);
    // A seam in the texture is no outline, but one between two colours, or at a parting, is.
    const looks = [{ values: positions, width: 3 }, attributes.color, attributes.tangent].filter(Boolean);
    const firstAlike = new Map();
    const same = Array.from({ length: positions.length / 3 }, (_, vertex) => {
      const look = looks.map(({ values, width }) => values.subarray(width * vertex, width * (vertex + 1))).join();
      return firstAlike.get(look) ?? (firstAlike.set(look, vertex), vertex);
    });
    /** @type {Map<number, number[]>} Each edge's two ends, and the triangles to either side; -1 is none. */
    const edges = new Map();
    triangles.forEach((start, corner) => {
      const [triangle, end] = [Math.floor(corner / 3), triangles[corner % 3 === 2 ? corner - 2 : corner + 1]];
      const key = Math.min(same[start], same[end]) * same.length + Math.max(same[start], same[end]);
      const edge = edges.get(key);
      if (edge) edge[3] = triangle;
      else edges.set(key, [start, end, triangle, -1]);
    });
    this.edges = Int32Array.from([...edges.values()].flat());
  }

  /**
   * @param {number[]} lines For each end of each outline, this gains its place and that of the other end.
   * @param {View} view
   * @param {number} width Of the picture.
   * @param {number} height
   */
  addTo(lines, view, width, height) {
    this.#project(view, width, height);
    const { edges, places: p, isFacing } = this;
    const { triangles, isTwoSided, isTranslucent } = this.shape.part;
    for (let at = 0; at < isFacing.length; at++) {
      const a = 3 * triangles[3 * at], b = 3 * triangles[3 * at + 1], c = 3 * triangles[3 * at + 2];
      isFacing[at] = Number((p[b] - p[a]) * (p[c + 1] - p[a + 1]) > (p[c] - p[a]) * (p[b + 1] - p[a + 1]));
    }
    for (let at = 0; at < edges.length; at += 4) {
      const one = edges[at + 2], other = edges[at + 3];
      const isOutline = other < 0 ? !isTranslucent && (isTwoSided || isFacing[one]) : isFacing[one] !== isFacing[other];
      if (!isOutline) continue;
      const a = 3 * edges[at], b = 3 * edges[at + 1];
      lines.push(p[a], p[a + 1], p[a + 2], p[b], p[b + 1], p[b + 2], p[b], p[b + 1], p[b + 2], p[a], p[a + 1], p[a + 2]);
    }
  }

  /** The corners of the triangles that faced the camera in the last view. */
  facingTriangles() {
    const { isFacing, facing, shape: { part: { triangles } } } = this;
    let count = 0;
    for (let at = 0; at < isFacing.length; at++) {
      for (let corner = 3 * at; isFacing[at] && corner < 3 * at + 3; corner++) facing[count++] = triangles[corner];
    }
    return facing.subarray(0, count);
  }

  /**
   * Finds each vertex as the vertex shader does: in pixels from the bottom left, with a depth from -1 to 1.
   * @param {View} view
   * @param {number} width
   * @param {number} height
   */
  #project({ head_turn: h, view_turn: v, projection: lens }, width, height) {
    const { places, shape: { positions, part, head: { pivot, framing } } } = this;
    const [turns, lift] = [part.attributes.turn.values, LIFT_M / (3 * framing.half_height)];
    for (let at = 0; at < places.length; at += 3) {
      const px = positions[at] - pivot[0], py = positions[at + 1] - pivot[1], pz = positions[at + 2] - pivot[2];
      const turn = turns[at / 3];
      const x = px + turn * (h[0] * px + h[3] * py + h[6] * pz - px);
      const y = py + turn * (h[1] * px + h[4] * py + h[7] * pz - py);
      const z = pz + turn * (h[2] * px + h[5] * py + h[8] * pz - pz);
      const near = v[2] * x + v[5] * y + v[8] * z;
      const distance = lens[15] - near;
      places[at] = 0.5 * width * (1 + (lens[0] * (v[0] * x + v[3] * y + v[6] * z) + lens[12]) / distance);
      places[at + 1] = 0.5 * height * (1 + (lens[5] * (v[1] * x + v[4] * y + v[7] * z) + lens[13]) / distance);
      places[at + 2] = (lens[10] * near + lens[14]) / distance - lift;
    }
  }
}

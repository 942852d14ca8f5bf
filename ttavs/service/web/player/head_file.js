// Reads a ttavs head, which is a binary glTF file. See docs/heads.md.

/** @import { Drive } from "./drive.js" */
import { COLUMN } from "./frames.js";
import { SHARED } from "./shared.js";

/**
 * @typedef {{ values: Uint8Array | Uint16Array | Uint32Array | Float32Array, width: number }} Attribute
 *
 * @typedef {object} Part
 * @property {string} name
 * @property {string} shader
 * @property {boolean} isTranslucent
 * @property {boolean} isTwoSided
 * @property {"l" | "r" | null} eye The eyeball that it turns with.
 * @property {Float32Array} positions
 * @property {Float32Array} normals
 * @property {Attribute["values"]} triangles
 * @property {{ column: number, vertices: Uint32Array, moves: Float32Array }[]} morphs
 * @property {[string, ImageBitmap][]} images
 * @property {Record<string, Attribute>} attributes
 * @property {{ bones: Attribute["values"], weights: Attribute["values"] }} [binding] Four of each a vertex, in a part of a body.
 *
 * @typedef {object} Body
 * @property {number[][]} offsets Of each bone from its parent.
 * @property {number[][]} unbind For each bone, the rigid motion from the meshes' space into its own.
 *
 * @typedef {object} Head
 * @property {Part[]} parts
 * @property {number[]} pivot
 * @property {{ l: number[], r: number[] }} eyeCentres
 * @property {Record<string, number>} fapu
 * @property {{ centre: number[], distance: number, half_width: number, half_height: number, room_below?: number }} framing
 * @property {Drive} [drive]
 * @property {Body} [body] If the file has one, the parts and the framing are those that show it.
 * @property {Record<string, [string, number]>} points The part and the vertex of each feature point.
 *
 * @typedef {Record<string, number>} GltfAccessors By the name of a glTF attribute.
 * @typedef {{ attributes: GltfAccessors, indices: number, material: number, targets?: GltfAccessors[] }} GltfPrimitive
 * @typedef {{ name: string, primitives: GltfPrimitive[], extras: { targetNames: string[] } }} GltfMesh
 */

/** @type {Record<number, new (bytes: ArrayBuffer) => Attribute["values"]>} */
const COMPONENTS = { 5121: Uint8Array, 5123: Uint16Array, 5125: Uint32Array, 5126: Float32Array };
/** @type {Record<string, number>} */
const WIDTHS = { SCALAR: 1, VEC2: 2, VEC3: 3, VEC4: 4 };
const ATTRIBUTES = { uv: "TEXCOORD_0", color: "COLOR_0", tangent: "TANGENT", gloss: "_GLOSS", shading: "_SHADING" };

/**
 * @param {ArrayBuffer} buffer
 * @returns {Promise<Head>}
 */
export async function readHead(buffer) {
  const jsonLength = new DataView(buffer).getUint32(12, true);
  const gltf = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 20, jsonLength)));
  const { fapu, framing, drive, body, feature_points: points } = gltf.extras.ttavs;
  /** @param {number} index */
  const view = (index) => {
    const { byteOffset = 0, byteLength } = gltf.bufferViews[index];
    return buffer.slice(28 + jsonLength + byteOffset, 28 + jsonLength + byteOffset + byteLength);
  };
  /** @param {number} index */
  const array = (index) => {
    const { componentType, bufferView, type } = gltf.accessors[index];
    return { values: new COMPONENTS[componentType](view(bufferView)), width: WIDTHS[type] };
  };
  /**
   * @param {GltfAccessors} target
   * @param {string} name
   */
  const morph = (target, name) => {
    const { indices, values } = gltf.accessors[target.POSITION].sparse;
    const scale = 1 / (SHARED.faps[COLUMN[name]]?.fullWeight ?? 1);
    const column = COLUMN[name] ?? SHARED.faps.length + drive.shapes.indexOf(name);
    const moves = new Float32Array(view(values.bufferView)).map((move) => move * scale);
    return { column, vertices: new Uint32Array(view(indices.bufferView)), moves };
  };
  /** @type {(texture: [string, number]) => Promise<[string, ImageBitmap]>} */
  const picture = async ([name, texture]) => {
    const { bufferView, mimeType } = gltf.images[gltf.textures[texture].source];
    /** @type {ImageBitmapOptions} */
    const asStored = { premultiplyAlpha: "none", colorSpaceConversion: "none" }; // the creases are data, not colours
    return [name, await createImageBitmap(new Blob([view(bufferView)], { type: mimeType }), asStored)];
  };
  /** @type {(mesh: GltfMesh) => Promise<Part>} */
  const part = async ({ name, primitives: [{ attributes, indices, material, targets = [] }], extras }) => {
    const { alphaMode, doubleSided, extras: look } = gltf.materials[material];
    const joints = array(attributes.JOINTS_0).values;
    const weights = array(attributes.WEIGHTS_0).values;
    const isBound = body?.parts.includes(name);
    /** @param {number} joint Any that is no bone stands for the head, which comes after them. */
    const boneOf = (joint) => (joint < SHARED.firstBone ? SHARED.bones.length : joint - SHARED.firstBone);
    const given = Object.entries(ATTRIBUTES).filter(([, key]) => attributes[key] != null);
    return {
      name,
      shader: look.shader,
      isTranslucent: alphaMode === "BLEND",
      isTwoSided: doubleSided,
      eye: joints.includes(2) ? "l" : joints.includes(3) ? "r" : null,
      positions: Float32Array.from(array(attributes.POSITION).values),
      normals: Float32Array.from(array(attributes.NORMAL).values),
      triangles: array(indices).values,
      morphs: targets.map((target, index) => morph(target, extras.targetNames[index])),
      images: await Promise.all(Object.entries(look.textures ?? {}).map(picture)),
      binding: isBound ? { bones: joints.map(boneOf), weights } : undefined,
      attributes: {
        turn: { values: Float32Array.from({ length: weights.length / 4 }, (_, at) => (isBound ? 0 : weights[4 * at + 1])), width: 1 },
        ...Object.fromEntries(given.map(([attribute, key]) => [attribute, array(attributes[key])])),
      },
    };
  };
  /** @type {number[][]} */
  const [pivot, ...eyes] = [1, 2, 3].map((node) => gltf.nodes[node].translation);
  const [l, r] = eyes.map((eye) => eye.map((offset, axis) => pivot[axis] + offset));
  /** @type {Part[]} */
  const parts = await Promise.all(gltf.meshes.filter((/** @type {GltfMesh} */ { name }) => !body?.hides.includes(name)).map(part));
  const head = { parts, pivot, eyeCentres: { l, r }, fapu, framing, drive, points };
  if (!body) return head;
  const [{ joints, inverseBindMatrices }] = gltf.skins;
  const matrices = [...array(inverseBindMatrices).values].filter((_, at) => at % 4 < 3).slice(12 * SHARED.firstBone);
  const offsets = SHARED.bones.map((_, bone) => gltf.nodes[joints[SHARED.firstBone + bone]].translation);
  const unbind = SHARED.bones.map((_, bone) => matrices.slice(12 * bone, 12 * bone + 12));
  const bodyFirst = [...parts.filter(({ binding }) => binding), ...parts.filter(({ binding }) => !binding)];
  return { ...head, parts: bodyFirst, framing: body.framing, body: { offsets, unbind } };
}

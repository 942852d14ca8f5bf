// Draws a head in WebGL, with the shaders of the vispy renderer.

/** @import { Head, Part } from "./head_file.js" */
import { OutlineSmoother } from "./antialiasing.js";
import { STILL, SkinnedPart, poseBones } from "./body.js";
import { controlsFor } from "./drive.js";
import { COLUMN } from "./frames.js";
import { parabola, rotation, smoothstep, turned } from "./geometry.js";
import { MovingPart } from "./moving_part.js";
import { link } from "./program.js";
import { SHARED } from "./shared.js";

/**
 * @typedef {MovingPart | SkinnedPart} Shape
 * @typedef {ReturnType<typeof link>} Program
 * @typedef {Record<string, number[] | Float32Array>} UniformValues
 *
 * @typedef {object} UploadedPart
 * @property {Shape} shape
 * @property {Program} program
 * @property {WebGLVertexArrayObject} array
 * @property {Record<string, WebGLBuffer>} buffers
 * @property {Record<string, WebGLTexture>} textures
 */

/**
 * Which of its shader's optional pieces a part has, as `features_of` in rig.py.
 * @param {Part} part
 */
function featuresOf({ name: partName, shader, images, attributes, binding }) {
  const has = (/** @type {string} */ wanted) => images.some(([name]) => name === wanted);
  if (shader === "cloth" && binding) return [partName === "body_hands" ? "HANDS" : "CLOTHES"];
  if (shader !== "painted") return [];
  if (has("shade") && has("sphere")) return ["TOON"];
  if (!attributes.gloss) return [];
  return has("bumps") && attributes.tangent ? ["GLOSS", "BUMPS"] : ["GLOSS"];
}

export class HeadRenderer {
  /**
   * @param {WebGL2RenderingContext} gl
   * @param {Head} head
   * @param {typeof SHARED.shaders} shaders
   */
  constructor(gl, head, shaders = SHARED.shaders) {
    /** @type {Record<string, Program>} */
    const programs = {};
    this.gl = gl;
    this.head = head;
    this.drawn = head.parts.map((part) => {
      const defines = featuresOf(part).map((feature) => `#define ${feature}\n`).join("");
      return this.#upload(part, (programs[defines + part.shader] ??= link(gl, shaders[part.shader], defines)));
    });
    this.smoother = new OutlineSmoother(gl, this.drawn.map(({ shape }) => shape));
  }

  /** Gives back its memory at once, as a page may change the head or the framing often. */
  free() {
    const { gl } = this;
    for (const { program, array, buffers, textures } of this.drawn) {
      gl.deleteProgram(program.handle);
      gl.deleteVertexArray(array);
      for (const buffer of Object.values(buffers)) gl.deleteBuffer(buffer);
      for (const texture of Object.values(textures)) gl.deleteTexture(texture);
    }
    this.smoother.free();
  }

  /**
   * @param {Float32Array} faps
   * @param {Float32Array | null} baps
   * @param {number} turnDegrees Of the camera.
   */
  draw(faps, baps, turnDegrees) {
    const { gl, head } = this;
    const controls = controlsFor(head.drive, faps);
    const headTurn = rotation(["pitch", "yaw", "roll"].map((way) => faps[COLUMN[`head_${way}`]]));
    const bones = head.body && baps ? poseBones(head.body, baps, headTurn, head.pivot) : null;
    for (const { shape, buffers } of this.drawn) {
      const isSkinned = shape instanceof SkinnedPart;
      if (isSkinned && bones) shape.follow(bones.onChest);
      else if (isSkinned || !shape.follow(controls)) continue;
      for (const [name, values] of Object.entries({ position: shape.positions, normal: shape.normals, tangent: isSkinned && shape.tangents })) {
        if (!values) continue;
        gl.bindBuffer(gl.ARRAY_BUFFER, buffers[name]);
        gl.bufferSubData(gl.ARRAY_BUFFER, 0, values);
      }
    }
    const view = { ...this.#camera(gl.drawingBufferWidth / gl.drawingBufferHeight, turnDegrees, bones?.chest ?? STILL), head_turn: headTurn };
    /** @type {UniformValues} */
    const values = { ...view, ...bones?.arms, pivot: head.pivot, mouth_width: [1024 * head.fapu.MW], lips: this.#point("2.2") };
    for (const [name, rows] of Object.entries(SHARED.creases)) {
      values[name] = rows.map((row) => smoothstep(row.reduce((sum, weight, column) => sum + weight * faps[column], 0)));
    }
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.depthMask(true);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.enable(gl.DEPTH_TEST);
    gl.blendFuncSeparate(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA, gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    const lines = this.smoother.findLines(view);
    this.drawParts(values);
    this.smoother.smooth(lines);
  }

  /** @param {UniformValues} values */
  drawParts(values) {
    this.head.parts.forEach((_, at) => this.drawPart(at, values));
  }

  /**
   * @param {number} at Its place among the head's parts.
   * @param {UniformValues} values
   * @param {boolean} isBlended With what is behind it.
   */
  drawPart(at, values, isBlended = this.head.parts[at].isTranslucent) {
    const { gl } = this;
    const [{ shape: { part }, program, array, textures }, outlines] = [this.drawn[at], this.smoother.outlines[at]];
    gl.useProgram(program.handle);
    gl.bindVertexArray(array);
    values.is_translucent = [Number(part.isTranslucent)];
    if (part.shader === "eye" && part.eye) {
      const edge = parabola(SHARED.lidPoints[part.eye].map((name) => this.#point(name)));
      values.lid = [...edge, 1024 * this.head.fapu.IRISD];
    }
    let unit = 0;
    for (const { name, type, place } of program.uniforms) {
      if (type === gl.SAMPLER_2D) {
        gl.activeTexture(gl.TEXTURE0 + unit);
        gl.bindTexture(gl.TEXTURE_2D, textures[name]);
        gl.uniform1i(place, unit++);
      } else if (type === gl.FLOAT) gl.uniform1fv(place, values[name]);
      else if (type === gl.FLOAT_VEC2) gl.uniform2fv(place, values[name]);
      else if (type === gl.FLOAT_VEC3) gl.uniform3fv(place, values[name]);
      else if (type === gl.FLOAT_VEC4) gl.uniform4fv(place, values[name]);
      else if (type === gl.FLOAT_MAT3) gl.uniformMatrix3fv(place, false, values[name]);
      else if (type === gl.FLOAT_MAT4) gl.uniformMatrix4fv(place, false, values[name]);
    }
    gl[part.isTwoSided ? "disable" : "enable"](gl.CULL_FACE);
    gl[isBlended ? "enable" : "disable"](gl.BLEND);
    gl.depthMask(!part.isTranslucent);
    // Without a graphics card, a body's many small triangles cost most before they are culled.
    const facing = part.binding && !part.isTwoSided ? outlines.facingTriangles() : null;
    if (facing) gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, facing, gl.DYNAMIC_DRAW);
    gl.drawElements(gl.TRIANGLES, (facing ?? part.triangles).length, gl.UNSIGNED_INT, 0);
  }

  /** @param {string} name An MPEG-4 feature point, such as "2.2". */
  #point(name) {
    const [partName, vertex] = this.head.points[name];
    const { shape } = this.drawn[this.head.parts.findIndex((part) => part.name === partName)];
    return shape.positions.subarray(3 * vertex, 3 * vertex + 3);
  }

  /**
   * Frames the head as the vispy renderer does: turned about its pivot, and then shifted before the camera.
   * @param {number} aspect
   * @param {number} turnDegrees
   */
  aim(aspect, turnDegrees) {
    const { framing, pivot } = this.head;
    const halfHeight = Math.max(framing.half_height, framing.half_width / aspect);
    const [aside, up, out] = framing.centre.map((place, axis) => place - pivot[axis]);
    const turn = (turnDegrees * Math.PI) / 180;
    const gained = halfHeight - framing.half_height;
    const lowered = Math.min(framing.room_below ?? 0, gained);
    const shift = [-aside - 0.25 * out * Math.sin(turn), lowered - gained - up, -framing.distance - 0.6 * out];
    return { viewTurn: rotation([0, turn / SHARED.angleUnit]), shift, halfHeight };
  }

  /**
   * @param {number} aspect
   * @param {number} turnDegrees
   * @param {number[]} chest Its rigid motion, which carries all that is drawn.
   */
  #camera(aspect, turnDegrees, chest) {
    const { framing, pivot } = this.head;
    const { distance } = framing;
    const { viewTurn, shift, halfHeight } = this.aim(aspect, turnDegrees);
    const carried = turned(viewTurn, turned(chest, pivot).map((place, axis) => place + chest[9 + axis] - pivot[axis]));
    const [x, y, z] = shift.map((each, axis) => each + carried[axis]);
    const [near, far, zoom] = [distance - 3 * framing.half_height, distance + 3 * framing.half_height, distance / halfHeight];
    const depth = (near + far) / (near - far);
    return {
      view_turn: [0, 3, 6].flatMap((at) => turned(viewTurn, chest.slice(at, at + 3))),
      projection: [
        ...[zoom / aspect, 0, 0, 0],
        ...[0, zoom, 0, 0],
        ...[0, 0, depth, -1],
        ...[(x * zoom) / aspect, y * zoom, z * depth + (2 * near * far) / (near - far), -z],
      ],
    };
  }

  /**
   * @param {Part} part
   * @param {Program} program
   */
  #upload(part, program) {
    const { gl } = this;
    const shape = part.binding ? new SkinnedPart(this.head, part, part.binding) : new MovingPart(this.head, part);
    /** @type {UploadedPart} */
    const uploaded = { shape, program, array: gl.createVertexArray(), buffers: {}, textures: {} };
    const { array, buffers, textures } = uploaded;
    gl.bindVertexArray(array);
    const moving = { position: { values: part.positions, width: 3 }, normal: { values: part.normals, width: 3 } };
    for (const [name, { values, width }] of Object.entries({ ...moving, ...part.attributes })) {
      gl.bindBuffer(gl.ARRAY_BUFFER, (buffers[name] = gl.createBuffer()));
      gl.bufferData(gl.ARRAY_BUFFER, values, name in moving ? gl.DYNAMIC_DRAW : gl.STATIC_DRAW);
      const place = gl.getAttribLocation(program.handle, name);
      if (place < 0) continue;
      gl.enableVertexAttribArray(place);
      gl.vertexAttribPointer(place, width, gl.FLOAT, false, 0, 0);
    }
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, (buffers.triangles = gl.createBuffer()));
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, part.triangles, gl.STATIC_DRAW);
    for (const [name, image] of part.images) {
      gl.bindTexture(gl.TEXTURE_2D, (textures[name] = gl.createTexture()));
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, image);
      // What is finer than a pixel would sparkle: strands, and all of a face that is as small as it is above a body.
      const isFine = ["hair", "lashes"].includes(part.shader) || Boolean(this.head.body);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAX_LEVEL, 2); // smaller ones would run the locks together
      if (isFine) gl.generateMipmap(gl.TEXTURE_2D);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, isFine ? gl.LINEAR_MIPMAP_NEAREST : gl.LINEAR);
      for (const way of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) gl.texParameteri(gl.TEXTURE_2D, way, gl.CLAMP_TO_EDGE);
    }
    return uploaded;
  }
}

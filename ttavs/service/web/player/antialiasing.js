// Smooths the drawn picture along its outlines. Without a graphics card, multisampling takes far longer.

/** @import { Shape } from "./renderer.js" */
/** @import { View } from "./outlines.js" */
import { PartOutlines } from "./outlines.js";
import { link } from "./program.js";
import { SHARED } from "./shared.js";

export class OutlineSmoother {
  #copySize = "";

  /**
   * @param {WebGL2RenderingContext} gl
   * @param {Shape[]} shapes
   */
  constructor(gl, shapes) {
    this.gl = gl;
    this.outlines = shapes.map((shape) => new PartOutlines(shape));
    this.program = link(gl, SHARED.shaders.outline, "").handle;
    this.sizePlace = gl.getUniformLocation(this.program, "size");
    gl.bindVertexArray((this.array = gl.createVertexArray()));
    gl.bindBuffer(gl.ARRAY_BUFFER, (this.ends = gl.createBuffer()));
    ["line_end", "other_end"].forEach((name, index) => {
      const place = gl.getAttribLocation(this.program, name);
      gl.enableVertexAttribArray(place);
      gl.vertexAttribPointer(place, 3, gl.FLOAT, false, 24, 12 * index);
    });
    gl.bindTexture(gl.TEXTURE_2D, (this.copy = gl.createTexture()));
    for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER]) gl.texParameteri(gl.TEXTURE_2D, filter, gl.NEAREST);
    for (const way of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) gl.texParameteri(gl.TEXTURE_2D, way, gl.CLAMP_TO_EDGE);
  }

  free() {
    const { gl } = this;
    gl.deleteProgram(this.program);
    gl.deleteVertexArray(this.array);
    gl.deleteBuffer(this.ends);
    gl.deleteTexture(this.copy);
  }

  /** @param {View} view */
  findLines(view) {
    /** @type {number[]} */
    const lines = [];
    for (const outlines of this.outlines) outlines.addTo(lines, view, this.gl.drawingBufferWidth, this.gl.drawingBufferHeight);
    return lines;
  }

  /**
   * Blends the pixels that each outline crosses, by the share of them that lies on either side.
   * @param {number[]} lines
   */
  smooth(lines) {
    const { gl } = this;
    const [width, height] = [gl.drawingBufferWidth, gl.drawingBufferHeight];
    gl.activeTexture(gl.TEXTURE0);
    gl.bindTexture(gl.TEXTURE_2D, this.copy);
    if (this.#copySize !== `${width}x${height}`) {
      this.#copySize = `${width}x${height}`;
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, width, height, 0, gl.RGBA, gl.UNSIGNED_BYTE, null);
    }
    gl.copyTexSubImage2D(gl.TEXTURE_2D, 0, 0, 0, 0, 0, width, height);
    gl.useProgram(this.program);
    gl.uniform2f(this.sizePlace, width, height);
    gl.bindVertexArray(this.array);
    gl.bindBuffer(gl.ARRAY_BUFFER, this.ends);
    gl.bufferData(gl.ARRAY_BUFFER, new Float32Array(lines), gl.DYNAMIC_DRAW);
    gl.disable(gl.BLEND);
    gl.depthMask(false);
    gl.drawArrays(gl.LINES, 0, lines.length / 6);
  }
}

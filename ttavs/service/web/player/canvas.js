// The canvas that shows the head, at a resolution that the device can keep up with.

/** @import { Head } from "./head_file.js" */
import { HeadRenderer } from "./renderer.js";
import { Refusal } from "./routes.js";

const SLOW_FRAME_MS = 45;

export class HeadCanvas {
  element = document.createElement("canvas");
  /** @type {HeadRenderer | null} */
  #renderer = null;
  #scale = 2;
  #slowFrames = 0;
  #drawnAt = 0;
  #makeRenderer;

  /** @param {(gl: WebGL2RenderingContext, head: Head) => HeadRenderer} makeRenderer */
  constructor(makeRenderer = (gl, head) => new HeadRenderer(gl, head)) {
    this.#makeRenderer = makeRenderer;
    this.element.addEventListener("webglcontextlost", (event) => event.preventDefault());
    this.element.addEventListener("webglcontextrestored", () => {
      const head = this.#renderer?.head;
      this.#renderer = null; // what it held went with the context
      if (head) this.show(head);
    });
  }

  get canDraw() {
    return this.#renderer !== null && this.element.clientWidth > 0;
  }

  /** @param {Head} head */
  show(head) {
    const gl = this.element.getContext("webgl2", { antialias: false, preserveDrawingBuffer: true });
    if (!gl) throw new Refusal({ code: "no_webgl", message: "This browser has no WebGL 2, so she can only be heard." });
    this.#renderer?.free();
    this.#renderer = this.#makeRenderer(gl, head);
  }

  /**
   * @param {Float32Array} faps
   * @param {Float32Array | null} baps
   * @param {number} turnDegrees Of the camera.
   * @param {number} nowMs The animation frame's time.
   */
  draw(faps, baps, turnDegrees, nowMs) {
    const { element } = this;
    this.#pace(nowMs);
    const [width, height] = [element.clientWidth, element.clientHeight].map((side) => Math.round(side * this.#scale));
    if (width !== element.width || height !== element.height) Object.assign(element, { width, height });
    this.#renderer?.draw(faps, baps, turnDegrees);
  }

  /**
   * Drawing at twice the size brings out fine detail. A device that cannot keep up trades that for its lips.
   * @param {number} nowMs
   */
  #pace(nowMs) {
    this.#slowFrames = nowMs - this.#drawnAt > SLOW_FRAME_MS ? this.#slowFrames + 1 : 0;
    this.#drawnAt = nowMs;
    if (this.#slowFrames > 5) [this.#scale, this.#slowFrames] = [Math.max(this.#scale - 0.5, 1), 0];
  }
}

// The picture of her, and the ways to turn her and to zoom in.

/** @import { Head } from "../player/head_file.js" */
/** @import { Clip } from "./clip.js" */
/** @import { Shot } from "./renderer.js" */
import { $ } from "../demo/elements.js";
import { tell } from "../demo/language.js";
import { HeadCanvas } from "../player/canvas.js";
import { bapsIn, fapsIn } from "../player/frames.js";
import { smoothstep } from "../player/geometry.js";
import { TutorRenderer } from "./renderer.js";

const GLIDE_MS = 350;
const DEGREES_A_KEY = 15;
const DEGREES_A_WIDTH = 270; // of a drag
const LESS_MOTION = matchMedia("(prefers-reduced-motion: reduce)");

export const wantsLessMotion = () => LESS_MOTION.matches;

/** @param {number} degrees */
const withinCircle = (degrees) => ((degrees % 360) + 360) % 360;

export class Stage {
  #canvas = new HeadCanvas((gl, head) => new TutorRenderer(gl, head, () => ({ radius: this.#camera[1], centre: this.#camera.slice(2) })));
  /** @type {Head | null} */
  #head = null;
  /** @type {Shot | null} */
  #closeUp = null;
  #turn = 0;
  /** @type {number[]} Its turn, and its shot's radius and centre. */
  #camera = [];
  /** @type {{ from: number[], to: number[], since: number } | null} */
  #glide = null;
  /** @type {Float32Array | null} */
  #drawn = null;
  #busyMs = 0; // spent drawing without a break, by which the canvas judges the device
  #wasIdle = true;

  constructor() {
    const [table, redraw] = [$("turntable"), () => (this.#drawn = null)];
    table.append(this.#canvas.element);
    new ResizeObserver(redraw).observe(table);
    this.#canvas.element.addEventListener("webglcontextrestored", redraw);
    for (const button of $("views").querySelectorAll("button")) button.onclick = () => this.#turnTo(Number(button.value));
    $("zoom").onclick = () => {
      $("zoom").ariaPressed = String($("zoom").ariaPressed !== "true");
      this.#aim();
    };
    table.onpointerdown = ({ clientX: start, pointerId, isPrimary, button }) => {
      if (!isPrimary || button) return;
      const before = this.#turn;
      table.setPointerCapture(pointerId);
      table.onpointermove = (moved) => moved.isPrimary && this.#turnTo(before + (DEGREES_A_WIDTH * (moved.clientX - start)) / table.clientWidth, true);
    };
    table.onlostpointercapture = ({ target }) => target === table && (table.onpointermove = null);
    table.onkeydown = (event) => {
      const [less, more] = [this.#turn - DEGREES_A_KEY, this.#turn + DEGREES_A_KEY];
      const turn = { ArrowLeft: less, ArrowDown: less, ArrowRight: more, ArrowUp: more, Home: 0, End: 180 }[event.key];
      if (turn === undefined || event.altKey || event.metaKey) return;
      event.preventDefault();
      this.#turnTo(turn);
    };
    this.describe();
  }

  /** @param {Head} head */
  show(head) {
    this.#canvas.show(head);
    this.#head = head;
    this.#aim(true);
  }

  /** @param {Clip} clip */
  fit(clip) {
    this.#closeUp = this.#head && clip.closeUp(this.#head);
    this.#aim();
  }

  describe() {
    Object.assign($("turntable"), { ariaValueNow: this.#turn, ariaValueText: tell("degrees", { degrees: this.#turn }) });
    for (const button of $("views").querySelectorAll("button")) button.ariaPressed = String(Number(button.value) === this.#turn);
  }

  /**
   * Draws only if something has changed.
   * @param {Float32Array} frame
   * @param {number} elapsedMs Since the last call.
   */
  draw(frame, elapsedMs) {
    if (!this.#canvas.canDraw) return;
    if (frame === this.#drawn && !this.#glide) {
      this.#wasIdle = true;
      return;
    }
    if (this.#glide) {
      const { from, to, since } = this.#glide;
      const share = smoothstep((performance.now() - since) / GLIDE_MS);
      this.#camera = to.map((value, at) => from[at] + share * (value - from[at]));
      if (share === 1) this.#glide = null;
    }
    if (!this.#wasIdle) this.#busyMs += elapsedMs;
    [this.#drawn, this.#wasIdle] = [frame, false];
    this.#canvas.draw(fapsIn(frame), bapsIn(frame), this.#camera[0], this.#busyMs);
  }

  /**
   * @param {number} degrees
   * @param {boolean} isAtOnce
   */
  #turnTo(degrees, isAtOnce = false) {
    this.#turn = withinCircle(Math.round(degrees));
    this.describe();
    this.#aim(isAtOnce);
  }

  #aim(isAtOnce = false) {
    if (!this.#head) return;
    const { centre: [aside, up], half_height: radius } = this.#head.framing;
    const whole = { centre: [aside, up, 0], radius };
    const shot = ($("zoom").ariaPressed === "true" && this.#closeUp) || whole;
    const [turn = 0] = this.#camera;
    const to = [turn + withinCircle(this.#turn - turn + 180) - 180, shot.radius, ...shot.centre]; // the shorter way round
    if (isAtOnce || wantsLessMotion()) [this.#camera, this.#glide, this.#drawn] = [to, null, null];
    else this.#glide = { from: this.#camera, to, since: performance.now() };
  }
}

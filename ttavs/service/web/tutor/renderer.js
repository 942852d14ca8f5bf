// The player's renderer, with a camera that closes in on the hands, and a body that is half clear from behind.

/** @import { Head, Part } from "../player/head_file.js" */
/** @import { UniformValues } from "../player/renderer.js" */
import { rotation, smoothstep, turned } from "../player/geometry.js";
import { HeadRenderer } from "../player/renderer.js";
import { SHARED } from "../player/shared.js";

/** @typedef {{ centre: number[], radius: number }} Shot The ball that is to fill the picture, in metres. */

const CLEAR_FROM_DEGREES = 105; // from where her trunk begins to hide her hands
const OVER_SHOULDER_RAD = 0.45; // how far the camera looks down from behind, so that her elbows do not hide them
const INNER_SHADERS = ["eye", "mouth", "lashes"];
const IS_ARM = SHARED.bones.map(({ name }) => /^[lr]_/.test(name) && !name.endsWith("sternoclavicular"));
const LAYERS = { whole: 0, ghost: 1, arms: 2, shoulders: 3 };

// Each shader's own `main` runs first. The ghost is of one tone, so that a gap in the hair shows nothing new.
const VERTEX_END = `
  attribute float arm;
  varying vec2 v_clear;
  void main() {
    own_main();
    v_clear = vec2(arm, 1.0 - abs(seen(normal).z));
  }`;
const FRAGMENT_END = `
  uniform float layer;
  varying vec2 v_clear;
  void main() {
    own_main();
    if (layer == ${LAYERS.ghost}.0) gl_FragColor = vec4(0.16, 0.3, 0.4, 1.0) * (0.2 + 0.35 * v_clear.y * v_clear.y);
    float solid = smoothstep(0.5, 0.98, v_clear.x);
    if (layer == ${LAYERS.arms}.0 && solid < 1.0) discard;
    if (layer == ${LAYERS.shoulders}.0 && (solid == 0.0 || solid == 1.0)) discard;
    if (layer == ${LAYERS.shoulders}.0) gl_FragColor.a = solid;
  }`;

/** @type {(source: string, end: string) => string} */
const extended = (source, end) => `#define main own_main\n${source}\n#undef main\n${end}`;
/** @type {typeof SHARED.shaders} */
const SHADERS = {};
for (const [name, [vertex, fragment]] of Object.entries(SHARED.shaders)) SHADERS[name] = [extended(vertex, VERTEX_END), extended(fragment, FRAGMENT_END)];

/**
 * With the attribute `arm`: how much of each vertex moves with an arm.
 * @param {Part} part
 */
function withArms(part) {
  const values = new Float32Array(part.positions.length / 3);
  const { bones = [], weights = [] } = part.binding ?? {};
  bones.forEach((bone, slot) => (values[slot >> 2] += IS_ARM[bone] ? weights[slot] : 0));
  return { ...part, attributes: { ...part.attributes, arm: { values, width: 1 } } };
}

/** @param {number} turnDegrees */
const fromFront = (turnDegrees) => (Math.acos(Math.cos((turnDegrees * Math.PI) / 180)) * 180) / Math.PI;

export class TutorRenderer extends HeadRenderer {
  #shot;
  #isClear = false;

  /**
   * @param {WebGL2RenderingContext} gl
   * @param {Head} head
   * @param {() => Shot} shot
   */
  constructor(gl, head, shot) {
    super(gl, { ...head, parts: head.parts.map(withArms) }, SHADERS);
    this.#shot = shot;
  }

  /**
   * @override
   * @type {HeadRenderer["draw"]}
   */
  draw(faps, baps, turnDegrees) {
    this.#isClear = fromFront(turnDegrees) > CLEAR_FROM_DEGREES;
    super.draw(faps, baps, turnDegrees);
  }

  /**
   * @override
   * @type {HeadRenderer["aim"]}
   */
  aim(aspect, turnDegrees) {
    const [{ centre, radius }, { pivot, framing }] = [this.#shot(), this.head];
    const tilt = rotation([(OVER_SHOULDER_RAD * smoothstep(fromFront(turnDegrees) / 90 - 1)) / SHARED.angleUnit, 0]);
    const turn = rotation([0, (turnDegrees * Math.PI) / 180 / SHARED.angleUnit]);
    const viewTurn = [0, 3, 6].flatMap((at) => turned(tilt, turn.slice(at, at + 3)));
    const [x, y, z] = turned(viewTurn, centre.map((place, axis) => pivot[axis] - place));
    return { viewTurn, shift: [x, y, z - framing.distance], halfHeight: radius / Math.min(aspect, 1) };
  }

  /**
   * The ghost is not blended, so only its nearest surface shows. The arms go over it, wherever they are, and last
   * the shoulders, which fade from the one to the other.
   * @override
   * @param {UniformValues} values
   */
  drawParts(values) {
    const { gl, head: { parts } } = this;
    if (!this.#isClear) {
      super.drawParts({ ...values, layer: [LAYERS.whole] });
      return;
    }
    parts.forEach(({ shader, isTranslucent }, at) => {
      if (!isTranslucent && !INNER_SHADERS.includes(shader)) this.drawPart(at, { ...values, layer: [LAYERS.ghost] });
    });
    gl.clear(gl.DEPTH_BUFFER_BIT);
    for (const layer of [LAYERS.arms, LAYERS.shoulders]) {
      parts.forEach(({ binding }, at) => binding && this.drawPart(at, { ...values, layer: [layer] }, true));
    }
  }
}

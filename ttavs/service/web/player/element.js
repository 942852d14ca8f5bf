// <ttavs-avatar>, as a page sees it: see docs/player.md. ttavs/service/pages.py joins these modules into one script.

/** @import { Samples } from "./pcm.js" */
/** @import { Piece } from "./text_source.js" */
/** @import { Whole } from "./utterance.js" */
import { HeadCanvas } from "./canvas.js";
import { Connection } from "./connection.js";
import { Face } from "./face.js";
import { Loader } from "./loader.js";
import { checkedRate } from "./pcm.js";
import { Playback } from "./playback.js";
import { Posture } from "./posture.js";
import { Routes } from "./routes.js";
import { SHARED } from "./shared.js";
import { Utterance } from "./utterance.js";

/** @typedef {{ muted?: boolean }} StreamOptions With `muted`, she follows a MediaStream without playing it. */

/**
 * @param {unknown} source
 * @param {StreamOptions | number | undefined} options
 */
function isMuted(source, options) {
  const muted = typeof options === "object" && Boolean(options?.muted);
  if (muted && !(source instanceof MediaStream)) throw new TypeError("Only a MediaStream can be muted. If you have a promise of one, await it.");
  return muted;
}

export class AvatarElement extends HTMLElement {
  static observedAttributes = ["server", "head", "framing", "api-key", "idle-expression", "seed", "life", "background"];

  /** @type {(type: string, detail: object) => void} */
  #emit = (type, detail) => this.dispatchEvent(new CustomEvent(type, { detail }));
  #routes = new Routes(this);
  #canvas = new HeadCanvas();
  #face = new Face();
  #posture = new Posture();
  #playback = new Playback();
  #connection = new Connection(this.#routes);
  #loader = new Loader({
    routes: this.#routes,
    canvas: this.#canvas,
    face: this.#face,
    posture: this.#posture,
    onLoad: () => this.#connection.open(),
    onError: (error) => this.#emit("error", error),
  });
  /** @type {Set<Utterance>} */
  #utterances = new Set();
  /** @type {Utterance | null} The one that `feed` and `feedAudio` add to. */
  #fed = null;
  #frameRequest = 0;
  /** @type {number | null} */
  #time = null;

  constructor() {
    super();
    const style = new CSSStyleSheet();
    style.replaceSync(`
      :host { display: inline-block; position: relative; width: 360px; max-width: 100%; aspect-ratio: 1; overflow: hidden }
      :host([hidden]) { display: none }
      canvas { position: absolute; width: 100%; height: 100% }`);
    Object.assign(this.attachShadow({ mode: "open" }), { adoptedStyleSheets: [style] }).append(this.#canvas.element);
  }

  connectedCallback() {
    this.role ??= "img";
    this.ariaLabel ??= "Talking avatar";
    this.attributeChangedCallback();
    this.#frameRequest = requestAnimationFrame(this.#draw);
  }

  disconnectedCallback() {
    cancelAnimationFrame(this.#frameRequest);
    this.#loader.stop();
    this.stop();
    this.#connection.close();
    this.#playback.close();
  }

  attributeChangedCallback() {
    this.#canvas.element.style.background = this.getAttribute("background") ?? SHARED.background;
    this.#loader.renewPromise();
    if (this.isConnected) this.#loader.start();
  }

  /** Resolves when the head is drawn, and rejects if it cannot be. It is made afresh when an observed attribute changes. */
  get ready() {
    return this.#loader.ready;
  }

  get speaking() {
    return [...this.#utterances].some((utterance) => !utterance.isFinished);
  }

  /** Seconds into the utterance, by the audio clock, of the frame last drawn; null while she waits. */
  get currentTime() {
    return this.#time;
  }

  /** The FAPs last drawn, by name. */
  get faps() {
    return Object.fromEntries(SHARED.faps.map(({ name }, column) => [name, this.#face.faps[column]]));
  }

  /** The BAPs last drawn, by name; null with the framing `head`. */
  get baps() {
    const { baps } = this.#posture;
    return baps && Object.fromEntries(SHARED.baps.map((name, column) => [name, baps[column]]));
  }

  /**
   * Speaks a string, all the text that a response, stream or iterable gives, or a sound, after whatever is being said.
   * @param {Whole | Promise<Whole> | MediaStream} source
   * @param {StreamOptions} [options]
   */
  speak(source, options) {
    const muted = isMuted(source, options);
    this.end();
    const utterance = this.#begin();
    if (typeof source === "string") {
      utterance.add(source);
      utterance.end();
    } else if (source instanceof MediaStream) (this.#fed = utterance).addStream(source, muted);
    else utterance.addAll(source);
    return utterance.finished;
  }

  /**
   * Signs a text in silence, after whatever is being said.
   * No Deaf signer has seen these signs, and signing words in spoken order is not Chinese Sign Language.
   * @param {string} text
   */
  sign(text) {
    if (typeof text !== "string") throw new TypeError("sign takes a string.");
    this.end();
    const utterance = this.#begin();
    utterance.sign(text);
    return utterance.finished;
  }

  /**
   * Adds a piece of text to an utterance, which lasts until `end()`. An utterance of sound takes only tags.
   * @param {Piece} piece
   */
  feed(piece) {
    if (piece == null) return;
    if (this.#fed?.hasOwnSource && this.#fed.isFinished) this.end();
    (this.#fed ??= this.#begin()).add(piece);
  }

  /**
   * Adds sound to an utterance, which lasts until `end()`. A MediaStream or a file is all the sound of its utterance.
   * @param {Samples | MediaStream | Blob} sound
   * @param {number | StreamOptions} [rateOrOptions] The rate of samples, or the options of a MediaStream.
   */
  feedAudio(sound, rateOrOptions) {
    const muted = isMuted(sound, rateOrOptions);
    if (sound instanceof Blob && typeof rateOrOptions === "number") {
      throw new TypeError("A Blob is taken as a sound file, which has its own rate. Give raw PCM as an ArrayBuffer.");
    }
    if (sound instanceof MediaStream || sound instanceof Blob) {
      if (this.#fed?.hasOwnSource || this.#fed?.sampleRate) this.end();
      this.#fed ??= this.#begin();
      if (sound instanceof Blob) this.#fed.addFile(sound);
      else this.#fed.addStream(sound, muted);
    } else {
      const rate = checkedRate(sound, rateOrOptions, this.#fed?.hasOwnSource ? undefined : this.#fed?.sampleRate);
      if (this.#fed?.hasOwnSource) this.end();
      (this.#fed ??= this.#begin()).addSound(sound, rate);
    }
  }

  /** Speaks the text that has come so far, without waiting for the end of its clause. More may follow. */
  flush() {
    for (const utterance of this.#utterances) utterance.flush();
  }

  end() {
    const utterance = this.#fed;
    this.#fed = null;
    utterance?.end();
    return utterance?.finished;
  }

  stop() {
    this.#connection.cancel();
    this.#playback.stop();
    this.#fed = null;
    for (const utterance of [...this.#utterances]) utterance.stop();
  }

  #begin() {
    const utterance = new Utterance({ connection: this.#connection, playback: this.#playback, routes: this.#routes, emit: this.#emit });
    this.#utterances.add(utterance);
    utterance.finished.then(() => this.#utterances.delete(utterance));
    return utterance;
  }

  /** @param {number} nowMs */
  #draw = (nowMs) => {
    this.#frameRequest = requestAnimationFrame(this.#draw);
    if (!this.#canvas.canDraw) return;
    const speech = this.#playback.current();
    this.#time = speech?.time ?? null;
    for (const each of [this.#face, this.#posture]) each.follow(speech, performance.now() / 1000);
    this.#canvas.draw(this.#face.faps, this.#posture.baps, SHARED.views[this.getAttribute("view") ?? "front"] ?? 0, nowMs);
    this.#loader.noteDrawn();
  };
}

if (!customElements.get("ttavs-avatar")) customElements.define("ttavs-avatar", AvatarElement);

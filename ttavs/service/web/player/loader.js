// Fetches the head and the waiting loop whenever the attributes name others, and keeps the promise `ready`.

/** @import { HeadCanvas } from "./canvas.js" */
/** @import { Face } from "./face.js" */
/** @import { Failure } from "./messages.js" */
/** @import { Posture } from "./posture.js" */
/** @import { Routes } from "./routes.js" */
import { readHead } from "./head_file.js";
import { Refusal } from "./routes.js";

const RELOAD_DELAY_MS = 3000;

/** @param {ArrayBuffer} file */
async function readOrRefuse(file) {
  try {
    return await readHead(file);
  } catch (error) {
    throw new Refusal({ code: "bad_head", message: `What the server sent is not a ttavs head. ${error}` });
  }
}

/**
 * @typedef {object} LoaderParts
 * @property {Routes} routes
 * @property {HeadCanvas} canvas
 * @property {Face} face
 * @property {Posture} posture
 * @property {() => void} onLoad
 * @property {(error: Failure) => void} onError
 */

export class Loader {
  #parts;
  /** @type {{ head?: string, idle?: string, key?: string | null }} What is now in use, by its address. */
  #loaded = {};
  #isLoaded = false;
  /** @type {number | undefined} The timer of the latest attempt. */
  #attempt;
  /** @type {{ resolve: () => void, reject: (refusal: Refusal) => void } | null} Null once `ready` has settled. */
  #pending = null;
  ready = this.#promise();

  /** @param {LoaderParts} parts */
  constructor(parts) {
    this.#parts = parts;
  }

  /** Loads once the page has set all the attributes that it is setting now. */
  start() {
    this.stop();
    this.#attempt = setTimeout(() => this.#load());
  }

  stop() {
    clearTimeout(this.#attempt);
    [this.#attempt, this.#isLoaded] = [undefined, false];
  }

  /** An attribute has changed, so `ready` is to tell of the next load. */
  renewPromise() {
    if (!this.#pending) this.ready = this.#promise();
  }

  noteDrawn() {
    if (!this.#isLoaded) return;
    this.#pending?.resolve();
    this.#pending = null;
  }

  #promise() {
    /** @type {Promise<void>} */
    const promise = new Promise((resolve, reject) => (this.#pending = { resolve, reject }));
    promise.catch(() => {}); // a page need not look at `ready`, as there is an `error` event too
    return promise;
  }

  async #load() {
    const { routes, canvas, face, posture, onLoad, onError } = this.#parts;
    const attempt = this.#attempt;
    try {
      const { head, idle, key } = routes;
      const isKeyAloneNew = key !== this.#loaded.key && head === this.#loaded.head && idle === this.#loaded.idle;
      const [model, timeline] = await Promise.all([
        head !== this.#loaded.head && routes.fetch(head).then((response) => response.arrayBuffer()).then(readOrRefuse),
        idle !== this.#loaded.idle && routes.fetch(idle).then((response) => response.json()),
        isKeyAloneNew && routes.fetch(routes.heads), // a small request that tries the key
      ]);
      if (attempt !== this.#attempt) return; // an attribute has changed meanwhile
      if (model) canvas.show(model);
      if (timeline) for (const each of [face, posture]) each.setIdle(timeline);
      [this.#loaded, this.#isLoaded] = [{ head, idle, key }, true];
      onLoad();
    } catch (error) {
      if (attempt !== this.#attempt) return;
      const { code = "connection_lost", message } = /** @type {Error & { code?: string }} */ (error);
      if (error instanceof Refusal) {
        this.#pending?.reject(error);
        this.#pending = null;
      } else this.#attempt = setTimeout(() => this.#load(), RELOAD_DELAY_MS);
      onError({ code, message });
    }
  }
}

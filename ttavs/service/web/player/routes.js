// The service's addresses, as an element's attributes give them at this moment.

/** @import { Chunk, Failure } from "./messages.js" */
import { SHARED } from "./shared.js";

const SCRIPT_FOLDER = new URL(".", /** @type {HTMLScriptElement?} */ (document.currentScript)?.src || location.href).href;
// Frames are interpolated, and at this rate the lips still meet between any two of them.
const FPS = "60";
const SIGNING_OPTIONS = ["head", "rate", "seed", "life", "blinks"];
const PASSING_STATUSES = [408, 429]; // besides those from 500 up

/** A failure that trying again would not mend. */
export class Refusal extends Error {
  /** @param {Failure} failure */
  constructor({ code, message, line, column }) {
    super(message);
    this.code = code;
    if (line) Object.assign(this, { line, column });
  }
}

export class Routes {
  #element;

  /** @param {HTMLElement} element */
  constructor(element) {
    this.#element = element;
  }

  get head() {
    return this.#address(`v1/heads/${encodeURIComponent(this.#element.getAttribute("head") || SHARED.defaultHead)}.glb`, this.#body);
  }

  get idle() {
    const [expression, seed, life] = ["idle-expression", "seed", "life"].map((name) => this.#element.getAttribute(name));
    return this.#address("v1/idle", { expression, seed, life, ...this.#body, head: this.#body.framing && this.#element.getAttribute("head") });
  }

  get heads() {
    return this.#address("v1/heads");
  }

  get signs() {
    return this.#address("v1/signs");
  }

  get captureWorklet() {
    return this.#address("demo/capture_worklet.js");
  }

  get stream() {
    return this.#address("v1/stream", { ...this.#options([...SHARED.options, ...SHARED.streamingOptions]), fps: FPS }).replace(/^http/, "ws");
  }

  /** With the key, as a browser cannot set a socket's headers. */
  get signedStream() {
    return this.key ? `${this.stream}&${new URLSearchParams({ api_key: this.key })}` : this.stream;
  }

  get key() {
    return this.#element.getAttribute("api-key");
  }

  /**
   * Throws a `Refusal` if the request is at fault, and another error if the server or the network is.
   * @param {string} address
   * @param {object} [body] To post as JSON.
   * @param {AbortSignal} [signal]
   */
  async fetch(address, body, signal) {
    const headers = this.#authorization();
    if (body) headers.set("Content-Type", "application/json");
    const response = await fetch(address, body ? { headers, signal, method: "POST", body: JSON.stringify(body) } : { headers, signal });
    if (response.ok) return response;
    const { status } = response;
    const isPassing = status >= 500 || PASSING_STATUSES.includes(status);
    const told = await response.json().catch(() => null); // a proxy's page of error is not JSON
    const { code = isPassing ? "connection_lost" : "refused", message = `The server answered ${status}.` } = told?.error ?? {};
    throw isPassing ? Object.assign(new Error(message), { code }) : new Refusal({ ...told?.error, code, message });
  }

  /**
   * A text signed in silence, as the one chunk of an utterance that no socket has numbered.
   * @param {string} text
   * @param {AbortSignal} signal
   * @returns {Promise<Chunk>}
   */
  async sign(text, signal) {
    if (!this.#body.framing) throw new Refusal({ code: "bad_input", message: 'She can sign only with framing="body".' });
    const response = await this.fetch(this.#address("v1/sign"), { ...this.#options(SIGNING_OPTIONS), text }, signal);
    return { ...(await response.json()), type: "chunk", utterance: 0 };
  }

  /** A browser does not tell why a socket was refused, so this asks for no speech with the same key and options. */
  async streamRefusal() {
    try {
      await this.fetch(this.#address("v1/synthesize"), { ...this.#options(SHARED.options), text: "", audio: false });
    } catch (error) {
      if (error instanceof Refusal) return error;
    }
    return null;
  }

  /** The default is left out, so that naming it loads nothing anew. */
  get #body() {
    const framing = this.#element.getAttribute("framing");
    return { framing: framing === "head" ? null : framing };
  }

  #authorization() {
    try {
      return new Headers(this.key ? { Authorization: `Bearer ${this.key}` } : {});
    } catch {
      throw new Refusal({ code: "unauthorized", message: "The API key is wrong: it has characters that cannot be sent." });
    }
  }

  /**
   * Those of the options that are set. An attribute with no value, as in `<ttavs-avatar chat>`, is true.
   * @param {string[]} names
   */
  #options(names) {
    const values = names.map((name) => [name, this.#element.getAttribute(name.replaceAll("_", "-"))]);
    const given = values.filter(([, value]) => value !== null).map(([name, value]) => [name, value || "true"]);
    return Object.fromEntries(given);
  }

  /**
   * @param {string} path
   * @param {Record<string, string | null>} query Those with no value are left out.
   */
  #address(path, query = {}) {
    const server = (this.#element.getAttribute("server") || SCRIPT_FOLDER).replace(/\/?$/, "/").replace(/^ws/, "http");
    const address = new URL(path, new URL(server, location.href));
    for (const [name, value] of Object.entries(query)) if (value) address.searchParams.set(name, value);
    return address.href;
  }
}

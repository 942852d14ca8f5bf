// Keeps a socket to /v1/stream, and hands each message to the utterance that it belongs to.

/** @import { Chunk, Failure, Received, Sent } from "./messages.js" */
/** @import { Routes } from "./routes.js" */

const RETRY_DELAYS = [0.1, 0.3, 0.6, 1, 2, 2, 3, 3, 4, 4]; // seconds; about twenty in all

/**
 * @typedef {object} Request What the connection needs of an utterance.
 * @property {Sent[]} messages In order. Those that will never be sent again are taken out.
 * @property {boolean} isEnded
 * @property {boolean} isMuted It needs no sound back.
 * @property {(() => Promise<Chunk>) | null} fetchWhole If it has this, it keeps its place among the others but uses no socket.
 * @property {(chunk: Chunk) => void} onChunk
 * @property {() => void} onDone
 * @property {(error: Failure) => void} onError
 *
 * @typedef {{ request: Request, number: number | null, sent: number, isAnswered: boolean, isFetching?: boolean }} Turn
 */

export class Connection {
  #routes;
  /** @type {WebSocket | null} */
  #socket = null;
  #address = ""; // without the key, as a socket outlives the key that opened it
  #isMuted = false; // the socket sends no sound back
  /** @type {Turn[]} Utterances that the server has not finished, in order. */
  #turns = [];
  #count = 0; // the server numbers a socket's utterances from 1, and so does this
  #failures = 0;
  /** @type {number | undefined} */
  #retry;

  /** @param {Routes} routes */
  constructor(routes) {
    this.#routes = routes;
  }

  /**
   * Sends the messages that are new. Call it again whenever there are more.
   * @param {Request} request
   */
  send(request) {
    if (!this.#turns.length && (this.#address !== this.#routes.stream || this.#isMuted !== request.isMuted)) this.close();
    const isNew = !this.#turns.some((turn) => turn.request === request);
    if (isNew) this.#turns.push({ request, number: null, sent: 0, isAnswered: false });
    if (this.#socket?.readyState === WebSocket.OPEN) this.#sendWaiting();
    else if (!this.#retry) this.open();
  }

  cancel() {
    if (this.#turns.some((turn) => turn.number)) this.#say({ type: "cancel" });
    this.#turns = [];
  }

  open() {
    this.#retry = undefined;
    if (this.#socket) return;
    const signed = this.#routes.signedStream;
    this.#isMuted = this.#turns[0]?.request.isMuted ?? false;
    const socket = new WebSocket(this.#isMuted ? `${signed}&audio=false` : signed);
    [this.#socket, this.#address] = [socket, this.#routes.stream];
    socket.onmessage = ({ data }) => this.#receive(JSON.parse(data));
    socket.onclose = () => {
      this.#lost();
      if (this.#turns.length) this.#giveUpIfRefused(signed);
    };
    socket.onopen = () => {
      socket.onclose = () => this.#lost();
      this.#sendWaiting();
    };
  }

  close() {
    if (this.#socket) Object.assign(this.#socket, { onopen: null, onmessage: null, onclose: null }).close();
    clearTimeout(this.#retry);
    [this.#socket, this.#retry, this.#count] = [null, undefined, 0];
  }

  /** @param {Sent} message */
  #say(message) {
    this.#socket?.send(JSON.stringify(message));
  }

  #sendWaiting() {
    for (const turn of this.#turns) {
      const { messages, isEnded, isMuted, fetchWhole } = turn.request;
      if (fetchWhole) {
        if (turn === this.#turns[0] && !turn.isFetching) this.#fetch(turn, fetchWhole);
        return;
      }
      if (this.#isMuted && !isMuted) {
        if (turn !== this.#turns[0]) return; // it needs another socket, once this one has done its work
        this.close();
        this.open();
        return;
      }
      if (messages.length) turn.number ??= ++this.#count; // the server counts it only at its first message
      while (turn.sent < messages.length) this.#say(messages[turn.sent++]);
      if (turn.isAnswered) [messages.length, turn.sent] = [0, 0];
      if (!isEnded) return; // the next one's text must wait, or the server would take it for this one's
    }
  }

  /**
   * @param {Turn} turn
   * @param {() => Promise<Chunk>} fetchWhole
   */
  async #fetch(turn, fetchWhole) {
    turn.isFetching = true;
    /** @type {Chunk | Error & { code?: string }} */
    const answer = await fetchWhole().catch((error) => error);
    if (!this.#turns.includes(turn)) return; // it was cancelled
    this.#turns = this.#turns.filter((each) => each !== turn);
    if (this.#socket?.readyState === WebSocket.OPEN) this.#sendWaiting();
    if (answer instanceof Error) turn.request.onError({ code: "connection_lost", ...answer, message: answer.message });
    else {
      turn.request.onChunk(answer);
      turn.request.onDone();
    }
  }

  /** @param {Received} message */
  #receive(message) {
    const turn = this.#turns.find((each) => each.number === message.utterance);
    this.#failures = 0;
    if (!turn) return; // it was cancelled, and this was already on its way
    if (message.type === "chunk") {
      turn.isAnswered = true;
      turn.request.onChunk(message);
      return;
    }
    this.#turns = this.#turns.filter((each) => each !== turn);
    if (!turn.request.isEnded) this.#say({ type: "end" });
    this.#sendWaiting();
    if (message.type === "error") turn.request.onError(message.error);
    else turn.request.onDone();
  }

  /** What has not begun to sound is sent again. An idle socket is opened again only when there is more to say. */
  #lost() {
    this.close();
    const delay = RETRY_DELAYS[this.#failures];
    const failed = this.#turns.filter((turn) => turn.isAnswered || delay === undefined);
    this.#turns = this.#turns.filter((turn) => !failed.includes(turn));
    for (const turn of this.#turns) [turn.number, turn.sent] = [null, 0];
    this.#failures = this.#turns.length ? this.#failures + 1 : 0;
    if (this.#turns.length) this.#retry = setTimeout(() => this.open(), 1000 * delay);
    for (const { request } of failed) request.onError({ code: "connection_lost", message: "The server cannot be reached." });
  }

  /** @param {string} signed The address at which a socket did not open. */
  async #giveUpIfRefused(signed) {
    const refusal = await this.#routes.streamRefusal();
    if (!refusal || signed !== this.#routes.signedStream || this.#socket?.readyState === WebSocket.OPEN) return;
    const failed = this.#turns;
    this.close();
    [this.#turns, this.#failures] = [[], 0];
    for (const { request } of failed) request.onError({ code: refusal.code, message: refusal.message });
  }
}

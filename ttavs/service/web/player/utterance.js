// One utterance, from its first piece of text or sound to its `end` event.

/** @import { Connection } from "./connection.js" */
/** @import { Chunk, Failure, Sent } from "./messages.js" */
/** @import { Pacing } from "./pacing.js" */
/** @import { Samples } from "./pcm.js" */
/** @import { Playback } from "./playback.js" */
/** @import { Routes } from "./routes.js" */
/** @import { Piece, Source } from "./text_source.js" */
import { Capture } from "./capture.js";
import { LivePacing, MutedPacing, SoundPacing, TEXT_PACING } from "./pacing.js";
import { PLAYBACK_RATE } from "./playback.js";
import { Refusal } from "./routes.js";
import { decodeFile } from "./sound_file.js";
import { SoundQueue } from "./sound_queue.js";
import { isBytes, readSource } from "./text_source.js";

const MOST_UNANSWERED_S = 1; // of a muted stream; more is dropped, so that a slow link cannot leave her ever further behind

/**
 * @typedef {Source | Blob | AudioBuffer} Whole All of an utterance's text or sound.
 * @typedef {{ reason: "done" | "stopped" | "error", heard: string, error?: Failure }} Outcome
 *
 * @typedef {object} UtteranceParts
 * @property {Connection} connection
 * @property {Playback} playback
 * @property {Routes} routes
 * @property {(type: string, detail: object) => void} emit Sends an event to the page.
 */

export class Utterance {
  /** @type {Sent[]} */
  messages = [];
  isEnded = false; // its last message is among them
  isFinished = false; // it has had its `end` event
  hasOwnSource = false; // its sound comes from a file or a MediaStream, and it ends when that does
  /** @type {(() => Promise<Chunk>) | null} */
  fetchWhole = null;
  #parts;
  #wanted = new AbortController(); // aborted when no more of its text or sound is wanted
  #open = new AbortController(); // aborted when no more can be added
  #canFlush = false;
  /** @type {SoundQueue | null} */
  #sound = null;
  /** @type {Pacing} */
  #pacing = TEXT_PACING;
  /** @type {Failure | null} The first thing that went wrong. */
  #error = null;
  #decoder = new TextDecoder();
  #halfCharacter = "";
  /** @type {(Pick<Chunk, "offset" | "duration" | "said"> & { at: number })[]} Each starts `at` that time on the audio clock. */
  #chunks = [];
  /** @type {(outcome: Outcome) => void} */
  #resolve = () => {};
  /** @type {Promise<Outcome>} */
  finished = new Promise((resolve) => (this.#resolve = resolve));

  /** @param {UtteranceParts} parts */
  constructor(parts) {
    this.#parts = parts;
    parts.playback.wake();
  }

  get isMuted() {
    return this.#pacing.isMuted ?? false;
  }

  /** Of its sound, if it has any. */
  get sampleRate() {
    return this.#sound?.rate;
  }

  /** @param {Piece} piece */
  add(piece) {
    const decoded = isBytes(piece) ? this.#decoder.decode(piece, { stream: true }) : String(piece ?? "");
    // A piece may end in half of a surrogate pair, which waits for its other half.
    const text = this.#halfCharacter + decoded;
    const whole = text.replace(/[\ud800-\udbff]$/, "");
    this.#halfCharacter = text.slice(whole.length);
    if (whole) this.#queue({ type: "text", text: whole.toWellFormed?.() ?? whole });
    this.#send();
  }

  /**
   * @param {Samples} samples
   * @param {number} rate
   */
  addSound(samples, rate) {
    if (this.#open.signal.aborted) return;
    (this.#sound ?? this.#beginSound(rate, new SoundPacing())).addSound(samples);
    this.#send();
  }

  /**
   * Plays a file, and ends. Until `end` is called, tags act on the part that is about to be heard.
   * @param {Blob} file
   */
  async addFile(file) {
    const sound = this.#beginSound(PLAYBACK_RATE, new SoundPacing());
    [this.hasOwnSource, sound.isSteered] = [true, true];
    this.#send();
    await this.#reporting(async () => sound.addSound(await decodeFile(file)));
    sound.add({ type: "end" });
    this.#send();
  }

  /**
   * Follows a stream until its tracks end, or this does.
   * @param {MediaStream} stream
   * @param {boolean} isMuted
   */
  async addStream(stream, isMuted) {
    this.hasOwnSource = true;
    await this.#reporting(() => {
      const capture = new Capture(stream, isMuted);
      const sound = this.#beginSound(capture.rate, isMuted ? new MutedPacing() : new LivePacing());
      this.#send();
      /** @param {Float32Array} samples */
      const take = (samples) => {
        if (!isMuted || sound.secondsAhead < MOST_UNANSWERED_S) this.addSound(samples, capture.rate);
      };
      return capture.run(this.#parts.routes.captureWorklet, take, this.#open.signal);
    });
    this.end();
  }

  /**
   * Adds all of a source, and ends. If the source fails, what it gave until then is still spoken.
   * @param {Whole | Promise<Whole>} given
   */
  async addAll(given) {
    this.#send(); // which keeps its place in the queue
    await this.#reporting(async () => {
      const source = given instanceof Promise ? await given : given;
      const decoded = source instanceof Blob ? await decodeFile(source) : source;
      if (decoded instanceof AudioBuffer) this.addSound(decoded, decoded.sampleRate);
      else await readSource(decoded, (piece) => this.add(piece), this.#wanted.signal);
    });
    this.end();
  }

  /** @param {string} text All of the utterance, which is signed in silence. */
  sign(text) {
    this.fetchWhole = () => this.#parts.routes.sign(text, this.#wanted.signal);
    this.end();
  }

  flush() {
    if (!this.#canFlush) return;
    this.#queue({ type: "flush" });
    this.#send();
  }

  end() {
    const isFile = this.#sound?.isSteered; // which has an end of its own, after its sound
    if (this.#sound) this.#sound.isSteered = false;
    if (!isFile) this.#queue({ type: "end" });
    this.#open.abort();
    this.#send();
  }

  stop() {
    this.#abandon();
    const { now } = this.#parts.playback;
    const playing = this.#chunks.findLast(({ at }) => at <= now);
    const seconds = playing ? playing.offset + Math.min(now - playing.at, playing.duration) : -Infinity;
    this.#finish({ reason: "stopped", heard: this.#heard(seconds) });
  }

  /** @param {Chunk} chunk */
  onChunk(chunk) {
    const { offset, duration, said } = chunk;
    const [{ playback, emit }, sound] = [this.#parts, this.#sound];
    const at = playback.add(chunk, this.#pacing, emit);
    if (sound) {
      const notePlayed = () => {
        sound.playedSeconds = offset + duration;
        this.#send();
      };
      if (this.isMuted) notePlayed();
      else playback.afterwards(notePlayed);
    } else this.#chunks.push({ offset, duration, said, at });
    emit("chunk", chunk);
  }

  onDone() {
    if (this.isFinished) return; // a listener of its chunk has stopped it
    this.#abandon();
    this.#parts.playback.endUtterance();
    this.#parts.playback.afterwards(() => {
      const [heard, error] = [this.#heard(Infinity), this.#error];
      this.#finish(error ? { reason: "error", heard, error } : { reason: "done", heard });
    });
  }

  /** @param {Failure} error */
  onError(error) {
    if (this.isFinished) return;
    this.onDone();
    this.#report(error);
  }

  /**
   * @param {number} rate
   * @param {Pacing} pacing
   */
  #beginSound(rate, pacing) {
    [this.#pacing, this.#canFlush] = [pacing, false];
    return (this.#sound = new SoundQueue(rate));
  }

  /** @param {() => Promise<void>} read Reads the page's source. */
  async #reporting(read) {
    try {
      await read();
    } catch (error) {
      const { code, message } = error instanceof Refusal ? error : { code: "bad_source", message: String(error) };
      if (!this.#wanted.signal.aborted) this.#report({ code, message });
    }
  }

  /** @param {Failure} error */
  #report(error) {
    this.#error ??= error;
    this.#parts.emit("error", error);
  }

  /** @param {number} seconds Into the utterance. */
  #heard(seconds) {
    const pieces = this.#chunks.flatMap(({ said }) => said).filter(([time]) => time <= seconds);
    return pieces.map(([, text]) => text).join("").trim();
  }

  /** @param {Sent} message */
  #queue(message) {
    if (this.#open.signal.aborted) return;
    this.#canFlush = message.type === "text" && !this.#sound;
    if (this.#sound) this.#sound.add(message);
    else this.#release([message]);
  }

  /** @param {Sent[]} messages */
  #release(messages) {
    this.messages.push(...messages);
    this.isEnded ||= messages.at(-1)?.type === "end";
    if (this.isEnded) this.#open.abort();
  }

  #send() {
    if (this.#wanted.signal.aborted) return;
    this.#release(this.#sound?.takeDue() ?? []);
    this.#parts.connection.send(this);
  }

  #abandon() {
    this.#open.abort();
    this.#wanted.abort();
  }

  /** @param {Outcome} outcome */
  #finish(outcome) {
    if (this.isFinished) return;
    this.isFinished = true;
    this.#resolve(outcome);
    this.#parts.emit("end", outcome);
  }
}

// The chat box, which the page has if the service has a language model. She speaks each reply, and it shows as it is heard.

/** @import { AvatarElement } from "../player/element.js" */
/** @import { Chunk, Failure } from "../player/messages.js" */
/** @import { Outcome } from "../player/utterance.js" */
import { $, isComposing, make } from "./elements.js";
import { explain, label } from "./language.js";
import { replyTo } from "./reply.js";
import { Transcript } from "./transcript.js";
import { WORDS } from "./words.js";

/**
 * @typedef {object} ChatParts
 * @property {() => Record<string, string>} authorization
 * @property {() => void} onBegin Must stop whatever she is saying.
 * @property {() => void} onEnd Must put her options back.
 * @property {(error: Failure) => void} onProblem
 *
 * @typedef {object} Answer One reply, from the message until she is silent again.
 * @property {AbortController} wanted
 * @property {Chunk["said"]} said
 * @property {boolean} isWritten The model has finished.
 * @property {boolean} isHeard Her sound has begun.
 * @property {boolean} hasFailed
 */

export class Chat {
  #avatar;
  #parts;
  #field = /** @type {HTMLTextAreaElement} */ ($("message"));
  #limits = { messages: Number($("chat").dataset.messages), characters: Number($("chat").dataset.characters) };
  #transcript = new Transcript($("conversation"), this.#limits);
  /** @type {Answer | null} */
  #answer = null;

  /**
   * @param {AvatarElement} avatar
   * @param {ChatParts} parts
   */
  constructor(avatar, parts) {
    this.#avatar = avatar;
    this.#parts = parts;
    this.#listen("chunk", (answer, { said }) => answer.said.push(...said));
    this.#listen("start", (answer) => this.#update(answer, { isHeard: true }));
    this.#listen("word", (answer, { end }) => this.#showHeard(answer, end));
    this.#listen("end", (answer, outcome) => this.#finish(answer, outcome));
    $("chat-form").onsubmit = (event) => {
      event.preventDefault();
      this.#send();
    };
    this.#field.onkeydown = (event) => {
      if (event.key !== "Enter" || event.shiftKey || isComposing(event)) return;
      event.preventDefault();
      event.stopPropagation(); // Ctrl+Enter would speak the editor's text
      this.#send();
    };
    $("interrupt").onclick = () => this.#interrupt();
    $("forget").onclick = () => {
      this.#interrupt();
      this.#transcript.clear();
      $("chat-problem").textContent = "";
    };
  }

  get isAnswering() {
    return this.#answer !== null;
  }

  /**
   * @param {string} type One of her events, which counts only while she answers.
   * @param {(answer: Answer, detail: any) => void} listener
   */
  #listen(type, listener) {
    this.#avatar.addEventListener(type, (event) => this.#answer && listener(this.#answer, /** @type {CustomEvent} */ (event).detail));
  }

  #interrupt() {
    if (this.#answer) this.#avatar.stop();
  }

  #send() {
    const content = this.#field.value.trim();
    if (!content) return;
    if ([...content].length > this.#limits.characters) {
      this.#showProblem({ code: "message_too_long", message: "" });
      return;
    }
    this.#parts.onBegin(); // so the reply before this has ended, and is in the transcript as far as it was heard
    [this.#field.value, $("chat-problem").textContent] = ["", ""];
    this.#transcript.add({ role: "user", content });
    this.#answer = { wanted: new AbortController(), said: [], isWritten: false, isHeard: false, hasFailed: false };
    this.#avatar.toggleAttribute("chat", true);
    this.#avatar.speak(this.#text(this.#answer));
    this.#transcript.showDraft("");
    this.#showState();
  }

  /** @param {Answer} answer */
  async *#text(answer) {
    let isEmpty = true;
    /** @param {Failure} error */
    const onProblem = (error) => {
      answer.hasFailed = true;
      this.#showProblem(error);
      if (isEmpty) this.#avatar.stop(); // else she says what has come
    };
    const request = { headers: this.#parts.authorization(), signal: answer.wanted.signal, onProblem };
    for await (const piece of replyTo(this.#transcript.remembered(), request)) {
      isEmpty = false;
      yield piece;
    }
    this.#update(answer, { isWritten: true });
  }

  /**
   * @param {Answer} answer
   * @param {Partial<Answer>} news
   */
  #update(answer, news) {
    Object.assign(answer, news);
    this.#showState();
  }

  /** Her waiting face stays thoughtful while the model writes, so it shows whenever she runs out of words. */
  #showState() {
    const answer = this.#answer;
    const isThoughtful = answer !== null && !(answer.isWritten && answer.isHeard);
    if (!isThoughtful) this.#avatar.removeAttribute("idle-expression");
    else if (!this.#avatar.hasAttribute("idle-expression")) this.#avatar.setAttribute("idle-expression", "thinking");
    if (!answer || answer.isHeard) $("chat-status").replaceChildren();
    else if (!$("chat-status").hasChildNodes()) $("chat-status").append(label(make("span"), WORDS.thinking));
    $("interrupt").ariaDisabled = String(!answer);
  }

  /**
   * @param {Answer} answer
   * @param {number} seconds
   */
  #showHeard({ said }, seconds) {
    const pieces = said.filter(([time]) => time <= seconds).map(([, text]) => text);
    this.#transcript.showDraft(pieces.join("").trim());
  }

  /**
   * @param {Answer} answer
   * @param {Outcome} outcome
   */
  #finish(answer, { reason, heard, error }) {
    this.#answer = null;
    answer.wanted.abort();
    this.#transcript.showDraft(null);
    const isInterrupted = reason === "stopped" && !answer.hasFailed;
    if (heard || isInterrupted) this.#transcript.add({ role: "assistant", content: heard }, isInterrupted ? WORDS.interrupted : undefined);
    else this.#field.value ||= this.#transcript.takeBack(); // unanswered, so that Enter tries it again
    if (error) this.#showProblem(error);
    else if (!heard && !isInterrupted && !answer.hasFailed) this.#showProblem({ code: "nothing_said", message: "" });
    this.#showState();
    this.#parts.onEnd();
  }

  /** @param {Failure} error */
  #showProblem(error) {
    $("chat-problem").textContent = explain(error).replace("{characters}", String(this.#limits.characters));
    this.#parts.onProblem(error);
  }
}

// The conversation: what the reader sees of it, and the newest part of that, which the model is sent.

import { make } from "./elements.js";
import { label } from "./language.js";
import { WORDS } from "./words.js";

/** @typedef {{ role: "user" | "assistant", content: string }} Message */

const MOST_SHOWN = 200;
const NEAR_END_PX = 40; // a reader who has scrolled further up is left there
const HEADING = /^#{1,6} /gm;
const BOLD = /(?<!\w)\*\*(\S.*?)(?:\*\*|$)/gm; // **这样**, or its start alone; but not 2**3 or 2 ** 3

export class Transcript {
  #log;
  #limits;
  /** @type {{ message: Message, bubble: HTMLElement }[]} */
  #entries = [];
  #forgotten = label(make("p", { className: "hint" }), WORDS.forgotten);
  /** @type {HTMLElement | null} The reply that she is speaking. */
  #draft = null;

  /**
   * @param {HTMLElement} log
   * @param {{ messages: number, characters: number }} limits Of what the model is sent.
   */
  constructor(log, limits) {
    this.#log = log;
    this.#limits = limits;
  }

  /**
   * @param {Message} message
   * @param {string[]} [remark] For the reader alone.
   */
  add(message, remark) {
    const text = message.role === "user" ? message.content : withoutMarkdown(message.content);
    const bubble = make("p", { className: message.role });
    const speaker = label(make("span", { className: "speaker" }), message.role === "user" ? WORDS.you : WORDS.she);
    bubble.append(speaker, make("span", { className: "words", textContent: text, lang: languageOf(text) }));
    if (remark) bubble.append(label(make("small"), remark));
    this.#entries.push({ message, bubble });
    if (this.#entries.length > MOST_SHOWN) this.#entries.shift()?.bubble.remove();
    this.#keepingEndInSight(() => this.#log.append(bubble), message.role === "user");
  }

  /** Takes the last message back, and gives its text. */
  takeBack() {
    const entry = this.#entries.pop();
    entry?.bubble.remove();
    return entry?.message.content ?? "";
  }

  /**
   * Shows the reply as far as she has come. A screen reader is told only the finished one, so it does not talk over her.
   * @param {string | null} text Null takes it away.
   */
  showDraft(text) {
    if (text === null) {
      this.#draft?.remove();
      this.#draft = null;
      return;
    }
    this.#keepingEndInSight(() => {
      this.#draft ??= this.#log.appendChild(make("p", { className: "assistant", ariaHidden: "true" }));
      this.#draft.textContent = withoutMarkdown(text);
      this.#draft.lang = languageOf(text);
    });
  }

  /** The newest messages that fit the limits. The reader is shown where they begin. */
  remembered() {
    const all = this.#entries.filter(({ message }) => message.content);
    let characters = 0;
    const tooOld = all.findLastIndex(({ message }) => (characters += [...message.content].length) > this.#limits.characters);
    const kept = all.slice(tooOld + 1).slice(-this.#limits.messages);
    while (kept[0].message.role !== "user") kept.shift();
    if (kept.length < all.length) this.#keepingEndInSight(() => kept[0].bubble.before(this.#forgotten));
    return kept.map(({ message }) => message);
  }

  clear() {
    this.#entries = [];
    this.#log.replaceChildren();
  }

  /** @param {() => void} change */
  #keepingEndInSight(change, evenIfScrolled = false) {
    const log = this.#log;
    const wasAtEnd = log.scrollHeight - log.scrollTop - log.clientHeight < NEAR_END_PX;
    change();
    if (wasAtEnd || evenIfScrolled) log.scrollTop = log.scrollHeight;
  }
}

/** @param {string} text Models write these marks even when they are asked not to. */
const withoutMarkdown = (text) => text.replace(HEADING, "").replace(BOLD, "$1");

/** @param {string} text Its language picks the glyphs, and a screen reader's voice. */
const languageOf = (text) => (/\p{Script=Han}/u.test(text) ? "zh-CN" : "en");

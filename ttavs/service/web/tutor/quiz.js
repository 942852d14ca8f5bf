// She makes a sign, and the learner names it. Until then, the page holds nothing that tells the answer from the rest.

/** @import { Entry } from "./dictionary.js" */
import { $, make } from "../demo/elements.js";
import { tell } from "../demo/language.js";
import { Deck } from "./deck.js";
import { TOPICS, markupOf, plain } from "./dictionary.js";

const topic = /** @type {HTMLSelectElement} */ ($("topic"));
const typing = /** @type {HTMLInputElement} */ ($("typing"));
const field = /** @type {HTMLInputElement} */ ($("answer").querySelector("input"));

/**
 * @typedef {object} Signer
 * @property {(markup: string) => Promise<boolean>} ask Signs it without naming it, and tells whether that came about.
 * @property {() => void} reveal
 * @property {() => void} replay
 */

export class Quiz {
  /** @type {Map<string, Deck>} By topic. */
  #decks = new Map();
  /** @type {ReturnType<Deck["draw"]> & { isRight?: boolean } | null} Null until she has been seen to sign it. */
  #question = null;
  #signer;

  /**
   * @param {Entry[]} entries
   * @param {Signer} signer
   */
  constructor(entries, signer) {
    this.#signer = signer;
    for (const name of TOPICS) {
      const own = entries.filter((entry) => entry.topic === name);
      if (own.length) this.#decks.set(name, new Deck(own));
    }
    topic.replaceChildren(...[...this.#decks.keys()].map((name) => new Option(name, name)));
    topic.onchange = () => this.ask();
    typing.onchange = () => this.describe();
    $("replay").onclick = () => (this.#question ? signer.replay() : this.ask());
    $("next").onclick = async () => {
      if (this.#isOpen) this.#answer(false);
      else if (await this.ask()) (typing.checked ? field : $("choices").querySelector("button"))?.focus();
    };
    $("answer").onsubmit = (event) => {
      event.preventDefault();
      this.#answer(this.#question?.entry.answers.includes(plain(field.value)) ?? false);
    };
    this.describe();
  }

  async ask() {
    const question = this.#deck?.draw();
    [this.#question, field.value] = [null, ""];
    for (const button of $("choices").children) Object.assign(button, { textContent: "", className: "", ariaDisabled: "true" });
    this.describe();
    if (!question || !(await this.#signer.ask(markupOf(question.entry)))) return false;
    this.#question = question;
    /** @param {Entry} choice */
    const buttonFor = (choice) => {
      const button = make("button", { type: "button", lang: "zh-CN", textContent: choice.label });
      button.onclick = () => this.#answer(choice === question.entry, button);
      return button;
    };
    $("choices").replaceChildren(...question.choices.map(buttonFor));
    this.describe();
    return true;
  }

  describe() {
    const [{ right = 0, asked = 0 } = {}, { entry, isRight } = {}] = [this.#deck, this.#question ?? undefined];
    const verdict = isRight === undefined ? "" : isRight ? "right" : "missed";
    for (const option of topic.options) option.text = tell(option.value);
    [$("choices").hidden, $("answer").hidden] = [typing.checked, !typing.checked];
    $("score").textContent = tell("score", { right, asked });
    Object.assign($("verdict"), { className: verdict, textContent: verdict && tell(verdict, { answer: entry?.label ?? "" }) });
    Object.assign($("next"), { className: verdict && "chief", textContent: tell(this.#isOpen ? "giveUp" : "next") });
  }

  get #deck() {
    return this.#decks.get(topic.value);
  }

  get #isOpen() {
    return this.#question !== null && this.#question.isRight === undefined;
  }

  /**
   * @param {boolean} isRight
   * @param {Element} [chosen]
   */
  #answer(isRight, chosen) {
    const question = this.#question;
    if (!question || !this.#isOpen) return;
    question.isRight = isRight;
    this.#deck?.mark(isRight);
    [...$("choices").children].forEach((button, at) => {
      button.className = question.choices[at] === question.entry ? "right" : button === chosen ? "missed" : "";
      button.ariaDisabled = "true";
    });
    this.#signer.reveal();
    this.describe();
    $("next").focus();
  }
}

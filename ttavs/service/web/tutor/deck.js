// The order of a quiz's questions, and its score.

/** @import { Entry } from "./dictionary.js" */

const CHOICES = 4;
const BEFORE_RETRY = 2; // other questions, before one that was missed comes again

/** @type {<Item>(items: Item[]) => Item[]} */
const shuffled = (items) => items.map((item) => ({ item, order: Math.random() })).sort((a, b) => a.order - b.order).map(({ item }) => item);

export class Deck {
  right = 0;
  asked = 0;
  #entries;
  #coming;

  /** @param {Entry[]} entries Of one topic, as a number may have the very shape of a letter. */
  constructor(entries) {
    this.#entries = entries;
    this.#coming = shuffled(entries);
  }

  /** The next sign to ask, among others that share no answer with it or with each other. */
  draw() {
    const [entry] = this.#coming;
    const choices = [entry];
    for (const other of shuffled(this.#entries)) {
      const isDistinct = choices.every(({ answers }) => !answers.some((answer) => other.answers.includes(answer)));
      if (isDistinct && choices.push(other) === CHOICES) break;
    }
    return { entry, choices: shuffled(choices) };
  }

  /** @param {boolean} isRight Of the answer to the sign that was last drawn. */
  mark(isRight) {
    const [entry, ...rest] = this.#coming;
    this.asked += 1;
    this.right += Number(isRight);
    if (rest.length < BEFORE_RETRY) rest.push(...shuffled(this.#entries.filter((each) => each !== entry && !rest.includes(each))));
    if (!isRight || !rest.length) rest.splice(BEFORE_RETRY, 0, entry);
    this.#coming = rest;
  }
}

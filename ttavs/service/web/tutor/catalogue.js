// The phrases, letters, numbers and words to pick from, and the search among them.

/** @import { Entry } from "./dictionary.js" */
import { $, make, offer } from "../demo/elements.js";
import { tell } from "../demo/language.js";
import { TOPICS, markupOf, plain } from "./dictionary.js";
import { PHRASES } from "./words.js";

const MOST_SHOWN = 120; // of one topic, as a dictionary may have thousands

const search = /** @type {HTMLInputElement} */ ($("search"));

export class Catalogue {
  /** @type {{ topic: string, label: string, markup: string, terms: string }[]} */
  #items;
  #onPick;

  /**
   * @param {Entry[]} entries
   * @param {(markup: string) => void} onPick
   */
  constructor(entries, onPick) {
    const phrases = PHRASES.map((label) => ({ topic: "phrases", label, markup: label, terms: plain(label) }));
    const signs = entries.map((entry) => {
      const names = entry.topic === "words" ? [...entry.answers, plain(entry.name)] : [entry.label, ...entry.words].map(plain);
      return { topic: entry.topic, label: entry.label, markup: markupOf(entry), terms: names.join(" ") };
    });
    this.#items = [...phrases, ...signs];
    this.#onPick = onPick;
    search.oninput = () => this.describe();
    this.describe();
  }

  describe() {
    const wanted = plain(search.value);
    const found = this.#items.filter(({ terms }) => terms.includes(wanted));
    $("found").textContent = wanted && tell("found", { count: found.length });
    const groups = [...TOPICS, "phrases"].flatMap((topic) => {
      const items = found.filter((item) => item.topic === topic);
      if (!items.length) return [];
      const row = make("div", { role: "toolbar", ariaLabel: tell(topic) });
      offer(row, items.slice(0, MOST_SHOWN).map(({ label, markup }) => make("button", { type: "button", lang: "zh-CN", textContent: label, onclick: () => this.#onPick(markup) })));
      const group = make("div");
      group.append(make("h2", { textContent: tell(topic) }), row);
      if (items.length > MOST_SHOWN) group.append(make("p", { className: "hint", textContent: tell("more", { count: items.length - MOST_SHOWN }) }));
      return [group];
    });
    $("catalogue").replaceChildren(...groups);
  }
}

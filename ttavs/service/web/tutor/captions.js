// Names and describes the sign that she is making, and lists those of her phrase.

/** @import { Clip } from "./clip.js" */
/** @import { Entry } from "./dictionary.js" */
/** @import { Transport } from "./transport.js" */
import { $, make, offer } from "../demo/elements.js";

export class Captions {
  /** @type {Map<string, Entry>} By name. */
  entries = new Map();
  /** @type {Clip | null} The one that may be named. */
  #clip = null;
  #shown = -1;
  #transport;

  /** @param {Transport} transport */
  constructor(transport) {
    this.#transport = transport;
  }

  /** @param {Clip | null} clip With none, nothing on the page tells what she signs. */
  reveal(clip) {
    [this.#clip, this.#shown] = [clip, -1];
    for (const id of ["caption", "about"]) $(id).replaceChildren();
    const buttons = (clip && clip.signs.length > 1 ? clip.signs : []).map((sign) =>
      make("button", { type: "button", textContent: this.#label(sign), className: sign.isSpelt ? "spelt" : "", onclick: () => this.#transport.seek(sign.first) }),
    );
    offer($("sequence"), buttons);
    this.follow();
  }

  follow() {
    const { place, isPlaying } = this.#transport;
    $("about").ariaBusy = String(isPlaying); // so a screen reader waits until she stops
    const at = this.#clip?.signAt(place) ?? -1;
    if (!this.#clip || at === this.#shown) return;
    this.#shown = at;
    const sign = this.#clip.signs[at];
    const [label, word] = [this.#label(sign), sign.isSpelt ? sign.text : ""];
    $("caption").replaceChildren(label, ...(word ? [make("small", { textContent: word })] : []));
    $("about").replaceChildren(make("b", { textContent: word ? `${label} (${word})` : label, lang: "zh-CN" }), " ", description(this.entries.get(sign.name)));
    const buttons = [...$("sequence").querySelectorAll("button")];
    buttons.forEach((button, each) => (button.ariaCurrent = String(each === at)));
    if (buttons[at]) $("sequence").scrollLeft = buttons[at].offsetLeft - $("sequence").clientWidth / 2;
  }

  /** @param {Clip["signs"][number]} sign */
  #label({ letter, text }) {
    return letter.toUpperCase() || text;
  }
}

/** @param {Entry | undefined} entry */
function description(entry) {
  const textContent = entry?.description ?? "";
  return make("span", { textContent, lang: /\p{Script=Han}{4}/u.test(textContent) ? "zh-CN" : "en" });
}

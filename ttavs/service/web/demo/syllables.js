// The strip of syllables, each with its pinyin and visemes.

/** @import { Chunk } from "../player/messages.js" */
import { $, make } from "./elements.js";

/** @param {Chunk} chunk */
export function addSyllables({ syllables, visemes }) {
  for (const { text, pinyin, start, end } of syllables) {
    const shapes = visemes.filter((each) => start < (each.start + each.end) / 2 && (each.start + each.end) / 2 < end);
    const item = make("li");
    item.dataset.start = String(start);
    item.append(
      make("span", { textContent: withToneMark(pinyin) }),
      make("b", { textContent: text, lang: "zh-CN" }),
      make("small", { textContent: [...new Set(shapes.map((each) => each.name))].join(" ") }),
    );
    $("syllables").append(item);
  }
}

/** @param {string} pinyin With its tone as a digit, such as "lv4". */
function withToneMark(pinyin) {
  const mark = ["\u0304", "\u0301", "\u030c", "\u0300", ""][Number(pinyin.at(-1)) - 1];
  const letters = pinyin.slice(0, -1).replace("v", "ü");
  return letters.replace(/[ae]|o(?=u)|[iouü](?![aeiou])|^[nm](?=g?$)/, (vowel) => vowel + mark).normalize();
}

/** @param {number | null} start */
export function showSyllable(start) {
  const strip = $("syllables");
  strip.querySelector(".spoken")?.classList.remove("spoken");
  const item = [...strip.querySelectorAll("li")].find((each) => each.dataset.start === String(start));
  item?.classList.add("spoken");
  if (item) strip.scrollLeft = item.offsetLeft - strip.clientWidth / 2;
}

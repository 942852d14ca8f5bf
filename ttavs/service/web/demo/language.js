// Keeps the page in the language that the reader has chosen.

/** @import { Failure } from "../player/messages.js" */
import { $ } from "./elements.js";
import { MODEL_PROBLEMS, PROBLEMS, WORDS } from "./words.js";

/** @type {WeakMap<Element, string[]>} */
const labels = new WeakMap();
let language = navigator.language.startsWith("zh") ? 0 : 1;

/** @param {string[]} words In Chinese and English. */
export const say = (words) => words[language];

/**
 * The words of that name, with a value in place of each {name}.
 * @param {string} name
 * @param {Record<string, string | number>} values
 */
export const tell = (name, values = {}) => say(WORDS[name]).replace(/\{(\w+)\}/g, (_, key) => String(values[key]));

/** @param {typeof WORDS} more Those of another page. */
export const addWords = (more) => Object.assign(WORDS, more);

/** @param {Failure} error */
export const explain = ({ code, message }) => say(PROBLEMS[code] ?? [MODEL_PROBLEMS[code] ?? message, message]);

/**
 * Gives an element a text that changes with the language.
 * @template {HTMLElement} Labelled
 * @param {Labelled} element
 * @param {string[]} words
 */
export function label(element, words) {
  labels.set(element, words);
  element.dataset.say = "";
  return Object.assign(element, { textContent: say(words) });
}

export function translate() {
  document.documentElement.lang = say(["zh-CN", "en"]);
  for (const each of document.querySelectorAll("[data-say]")) each.textContent = say(labels.get(each) ?? WORDS[each.getAttribute("data-say") ?? ""]);
  for (const each of document.querySelectorAll("[data-name]")) each.ariaLabel = say(WORDS[each.getAttribute("data-name") ?? ""]);
  for (const each of document.querySelectorAll("[placeholder]")) each.setAttribute("placeholder", each.ariaLabel ?? "");
  Object.assign($("language"), { textContent: say(WORDS.language), lang: say(["en", "zh-CN"]) });
}

export function switchLanguage() {
  language = 1 - language;
  translate();
}

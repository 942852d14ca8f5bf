// The dictionary's signs, as the tutor names, groups and asks for them.

/**
 * @typedef {{ name: string, words: string[], letter: string, concept: string, description: string }} Sign As /v1/signs lists it.
 * @typedef {Sign & { label: string, topic: string, answers: string[] }} Entry
 */

export const TOPICS = ["letters", "numbers", "words"];

/**
 * So that a full-width letter or a capital counts, as does a decomposed ü.
 * @param {string} text
 */
export const plain = (text) => text.normalize("NFKC").toLowerCase().replace(/[\s-]+/g, "");

/** @param {string} text Which is to stay text in markup. */
export const escaped = (text) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** @param {Entry} entry */
export const markupOf = ({ name }) => `<sign name="${escaped(name)}"/>`;

/**
 * @param {Sign} sign
 * @returns {Entry}
 */
export function entryOf(sign) {
  const { name, words, letter, concept } = sign;
  const digits = concept.match(/^number-(\d+)$/)?.[1];
  const label = letter.toUpperCase() || digits || words[0] || name;
  const answers = [label, ...words, concept].filter(Boolean).map(plain);
  return { ...sign, label, answers, topic: letter ? "letters" : digits ? "numbers" : "words" };
}

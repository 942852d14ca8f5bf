// Finding and making the page's elements. Text is only ever put in as text.

/** @param {string} id */
export const $ = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export const make = (tag, properties, ...children) => {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  element.append(...children);
  return element;
};

/**
 * @param {string} type
 * @param {string | number} value
 * @param {(Node | string)[]} label
 */
export function option(type, value, label, name = "answer") {
  return make("label", {}, make("input", { type, value: String(value), name }), make("span", {}, ...label));
}

/** @param {string} name */
export function checked(name) {
  const inputs = [...document.querySelectorAll("input")];
  return inputs.filter((input) => input.name === name && input.checked).map((input) => input.value);
}

// Finds and makes the page's elements.

/** @param {string} id */
export const $ = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, properties?: Partial<HTMLElementTagNameMap[Tag]>) => HTMLElementTagNameMap[Tag]} */
export const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

/**
 * Whether a key belongs to an input method. Safari ends the composition first, and tells only by the key's code.
 * @param {KeyboardEvent} event
 */
export const isComposing = (event) => event.isComposing || event.keyCode === 229;

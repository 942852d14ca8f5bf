// Finds and makes the page's elements.

/** @param {string} id */
export const $ = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, properties?: Partial<HTMLElementTagNameMap[Tag]>) => HTMLElementTagNameMap[Tag]} */
export const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

/**
 * Fills a row with buttons that take one Tab stop, with the arrow keys among them.
 * @param {HTMLElement} row
 * @param {HTMLButtonElement[]} buttons
 */
export function offer(row, buttons) {
  /** @param {EventTarget | null} stop */
  const stopAt = (stop) => buttons.forEach((button) => (button.tabIndex = button === stop ? 0 : -1));
  stopAt(buttons[0]);
  for (const button of buttons) button.onfocus = () => stopAt(button);
  row.replaceChildren(...buttons);
  row.onkeydown = (event) => {
    const at = buttons.findIndex((button) => button === event.target);
    const next = { ArrowRight: at + 1, ArrowLeft: at - 1, Home: 0, End: -1 }[event.key];
    if (next === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    buttons.at(next % buttons.length)?.focus();
  };
}

/**
 * Whether a key belongs to an input method. Safari ends the composition first, and tells only by the key's code.
 * @param {KeyboardEvent} event
 */
export const isComposing = (event) => event.isComposing || event.keyCode === 229;

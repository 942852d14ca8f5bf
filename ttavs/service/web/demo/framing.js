// The switch between her head alone and her upper body.

/** @import { AvatarElement } from "../player/element.js" */

export class FramingSwitch {
  #avatar;
  #buttons;
  #onChange;
  #wanted; // which is kept while a head that has no body is shown
  hasBody = true;

  /**
   * @param {AvatarElement} avatar
   * @param {HTMLElement} group Its buttons have the framings as their values.
   * @param {() => void} onChange
   */
  constructor(avatar, group, onChange) {
    this.#avatar = avatar;
    this.#buttons = group.querySelectorAll("button");
    this.#onChange = onChange;
    this.#wanted = this.shown;
    for (const button of this.#buttons) button.onclick = () => this.choose(button.value);
  }

  get shown() {
    return this.#avatar.getAttribute("framing") ?? "head";
  }

  /** @param {string} framing */
  choose(framing) {
    if (this.hasBody) this.#wanted = framing;
    this.#apply();
  }

  /** @param {{ body: boolean }} head The one that is now chosen. */
  fit({ body }) {
    this.hasBody = body;
    this.#apply();
  }

  #apply() {
    const framing = this.hasBody ? this.#wanted : "head";
    if (framing !== this.shown) this.#avatar.setAttribute("framing", framing);
    for (const button of this.#buttons) {
      button.ariaPressed = String(button.value === framing);
      button.ariaDisabled = String(button.value === "body" && !this.hasBody);
    }
    this.#onChange();
  }
}

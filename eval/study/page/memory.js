// What the page keeps over a reload. In a frame a browser may refuse storage, and then it lasts until one.

const held = new Map();

/** @param {string} name @returns {string | null} */
export function recall(name) {
  try {
    return held.get(name) ?? sessionStorage.getItem(name);
  } catch {
    return null;
  }
}

/** @param {string} name @param {string} value */
export function remember(name, value) {
  held.set(name, value);
  try {
    sessionStorage.setItem(name, value);
  } catch {
    // It is still held.
  }
}

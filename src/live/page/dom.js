// Finding and making elements. Text only ever goes in as text.

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}`);
  return found;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/**
 * @param {string} id
 * @param {boolean} enabled
 */
export function enable(id, enabled) {
  byId(id).toggleAttribute("disabled", !enabled);
}

/**
 * Follows the pointer from a press on the element until its release, wherever it goes.
 * @param {HTMLElement} element
 * @param {(press: PointerEvent) => ((move: PointerEvent) => void) | null} begin gives what to do at each move
 */
export function onDrag(element, begin) {
  element.addEventListener("pointerdown", (press) => {
    const move = press.button === 0 && press.isPrimary ? begin(press) : null;
    if (!move) return;
    element.setPointerCapture(press.pointerId);
    element.onpointermove = (event) => event.isPrimary && move(event);
  });
  for (const end of ["pointerup", "pointercancel"]) element.addEventListener(end, () => (element.onpointermove = null));
}

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 * @returns {number}
 */
export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

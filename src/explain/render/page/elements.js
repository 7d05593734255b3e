// DOM helpers. The script takes all its data from the markup's attributes, and inserts names only
// as text.

/**
 * @param {string} selector
 * @param {ParentNode} within
 * @returns {HTMLElement[]}
 */
function findAll(selector, within = document) {
  return [...within.querySelectorAll(selector)].map((it) => /** @type {HTMLElement} */ (it));
}

/**
 * @param {string} selector
 * @param {ParentNode} within
 * @returns {HTMLElement}
 */
function findFirst(selector, within = document) {
  return /** @type {HTMLElement} */ (within.querySelector(selector));
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
function createElement(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/**
 * @param {Element} within
 * @param {...string} classes Removed from every descendant of `within`.
 */
function removeClasses(within, ...classes) {
  for (const element of findAll(classes.map((name) => `.${name}`).join(), within)) {
    element.classList.remove(...classes);
  }
}

/**
 * Assigns only a different text, since any assignment invalidates the layout.
 * @param {Element} element
 * @param {string} text
 */
function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Scrolls `box`, and nothing around it, to put `element` in the middle if it is near an edge.
 * @param {Element} element
 * @param {Element} box
 */
function scrollToCentre(element, box) {
  const inner = element.getBoundingClientRect();
  const outer = box.getBoundingClientRect();
  const down = (inner.top + inner.bottom - outer.top - outer.bottom) / 2;
  const right = (inner.left + inner.right - outer.left - outer.right) / 2;
  if (Math.abs(down) > outer.height * 0.35) box.scrollTop += down;
  const isNarrow = inner.width < outer.width / 2;
  if (isNarrow && Math.abs(right) > outer.width * 0.35) box.scrollLeft += right;
}

/**
 * @param {EventTarget | null | undefined} target
 * @param {string} selector
 * @returns {HTMLElement | null} The target, or the first element around it, that matches.
 */
function findAncestor(target, selector) {
  return target instanceof Element ? target.closest(selector) : null;
}

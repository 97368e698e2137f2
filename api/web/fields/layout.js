// These functions lay fields out. A group whose fields are all put away is put away with them.

import { afterUpdate, Field } from "../core/field.js";
import { element, folded } from "../dom.js";

/**
 * Return some content with each field as its element.
 * @param {unknown[]} content
 */
export function placed(...content) {
  return content.flat(Infinity).map((part) => (part instanceof Field ? part.element : part));
}

/**
 * Return fields in two columns.
 * @param {...unknown} content
 */
export function fields(...content) {
  return element("div.fields", placed(content));
}

/**
 * Return a fold of fields. It opens when one of them is set or has a fault, and its title counts those that are set.
 * @param {string} title
 * @param {...unknown} content
 */
export function foldedFields(title, ...content) {
  const count = element("span.quiet");
  const fold = folded([title, count], placed(content));
  let notableBefore = 0;
  afterUpdate(() => {
    const inView = [...fold.querySelectorAll(".field:not([hidden])")];
    const changed = inView.filter((field) => field.matches(".changed")).length;
    const notable = changed + inView.filter((field) => field.querySelector("[aria-invalid=true]")).length;
    fold.hidden = !inView.length;
    fold.open ||= notable > notableBefore;
    count.textContent = changed ? ` (${changed} set)` : "";
    notableBefore = notable;
  });
  return fold;
}

/**
 * Return content that is in view only while a condition holds. A field needs none, as it is in view when it is read.
 * @param {() => unknown} condition
 * @param {HTMLElement} content
 */
export function shownIf(condition, content) {
  afterUpdate(() => {
    content.hidden = !condition();
  });
  return content;
}

/**
 * Return content that is in view whenever a field is.
 * @param {Field<unknown>} field
 * @param {HTMLElement} content
 */
export function shownWith(field, content) {
  return shownIf(() => !field.element.hidden, content);
}

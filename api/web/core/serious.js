// Serious notices come first in a result. Once they are scrolled out of view, a line at the panel's top recalls them.

import { button, element, fill } from "../dom.js";

const SERIOUS = ".warning.serious";

/**
 * Move the serious notices of a result to its top, wherever they were put. Those of a result within it stay there.
 * @param {HTMLElement} result
 */
export function putSeriousFirst(result) {
  const own = [...result.querySelectorAll(SERIOUS)].filter((notice) => notice.closest(".result, .field") === result);
  const texts = own.map((notice) => notice.textContent);
  own.forEach((notice) => notice.remove());
  result.prepend(...own.filter((notice, index) => texts.indexOf(notice.textContent) === index));
}

/**
 * Put the line that recalls serious notices in a panel. Return a function that brings it up to date.
 * @param {HTMLElement} panel
 */
export function recallSerious(panel) {
  /** @type {Element[]} */
  let passed = [];
  const line = button("", () => passed[0]?.scrollIntoView({ block: "center" }));

  function update() {
    const top = panel.getBoundingClientRect().top + line.offsetHeight;
    const shown = [...panel.querySelectorAll(SERIOUS)].filter((notice) => notice.getClientRects().length);
    passed = shown.filter((notice) => notice.getBoundingClientRect().top < top && panel.scrollTop > 0);
    const more = passed.length > 1 ? `(1 of ${passed.length}) ` : "";
    const text = `${more}${passed[0]?.textContent ?? ""}`;
    if (line.textContent !== text) fill(line, text);
    line.classList.toggle("unneeded", !passed.length);
  }

  panel.prepend(element("div.recall", line));
  panel.addEventListener("scroll", update, { passive: true });
  return update;
}

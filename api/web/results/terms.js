// A term is explained where it stands. It is a button, so that a touch, a click and a key all open its meaning.

import { element, fill } from "../dom.js";
import { GLOSSARY } from "./glossary.js";

const GAP_PIXELS = 6;
const ANY_TERM = new RegExp(`(${GLOSSARY.map(([pattern]) => pattern.source).join("|")})`);

// The holder is always there, so that a screen reader tells what is put into it.
const holder = element("div", { role: "status" });
const bubble = element("p.meaning");
/** @type {HTMLElement | undefined} */
let openTerm;

function close() {
  if (openTerm) openTerm.ariaExpanded = "false";
  openTerm = undefined;
  fill(holder);
}

/** Put the meaning under its term, or over it if there is no room. It goes if its term has. */
function follow() {
  if (!openTerm) return;
  const box = openTerm.getBoundingClientRect();
  const seen = document.elementFromPoint(box.left + box.width / 2, box.top + box.height / 2);
  if (!openTerm.contains(seen) && seen !== bubble) return close();
  let top = box.bottom + GAP_PIXELS;
  if (top + bubble.offsetHeight > innerHeight) top = box.top - GAP_PIXELS - bubble.offsetHeight;
  bubble.style.top = `${top}px`;
  bubble.style.left = `${Math.min(box.left, innerWidth - bubble.offsetWidth - GAP_PIXELS)}px`;
}

/**
 * @param {HTMLElement} control
 * @param {string} meaning
 */
function toggle(control, meaning) {
  const wasOpen = control === openTerm;
  close();
  if (wasOpen) return;
  openTerm = control;
  control.ariaExpanded = "true";
  fill(bubble, meaning);
  fill(holder, bubble);
  follow();
}

/**
 * Return some words as a term that can be opened. It must not stand within a button, a label or a fold's title.
 * @param {string} words
 * @param {string} [meaning] The default is the glossary's for those words.
 */
export function term(words, meaning = GLOSSARY.find(([pattern]) => pattern.test(words))?.[1]) {
  if (!meaning) return element("span", words);
  const control = element("button.term", { type: "button", ariaExpanded: "false" }, words);
  control.onclick = () => toggle(control, meaning);
  control.onblur = () => control === openTerm && close();
  return control;
}

/**
 * Return a text, such as one from the service, in which the first use of each word of the glossary is a term.
 * @param {string} text
 */
export function explained(text) {
  const parts = text.split(ANY_TERM);
  return parts.map((part, index) => (index % 2 && parts.indexOf(part) === index ? term(part) : part));
}

(document.querySelector("main") ?? document.body).append(holder);
addEventListener("keydown", ({ key }) => key === "Escape" && close());
addEventListener("pointerdown", ({ target }) => target !== openTerm && close());
addEventListener("scroll", follow, { capture: true });
addEventListener("resize", follow);
addEventListener("popstate", close);

// These are the plain kinds of field: a choice, a text, a tick and a moment.

import { Field, Unusable } from "../core/field.js";
import { element } from "../dom.js";

/** @typedef {Record<string, string>} Options This maps each value to its text. */

const TICKED = ["1", "true", "yes", "on"];
const UNTICKED = ["0", "false", "no", "off", ""];
const HALF_FILLED = "incomplete";

/**
 * @param {string} text
 * @param {HTMLElement} control
 */
export function labelled(text, control) {
  control.ariaLabel = text;
  return element("label", element("span", text), control);
}

/**
 * Return a function that puts the state's text in a control. It leaves alone what the user is still typing.
 * @param {HTMLInputElement} control
 */
export function displayIn(control) {
  /** @type {string | undefined} */
  let displayed;
  return (/** @type {string} */ text) => {
    if (text !== displayed) control.value = text;
    displayed = text;
  };
}

/**
 * Return a field that offers some values. A link's value that is not among them is shown, and never replaced.
 * @param {string} label
 * @param {string} key
 * @param {Options | (() => Options)} options A function gives options that depend on an answer.
 * @param {{ initial?: string, takesAny?: boolean }} more The initial value is the first, or else empty if the options
 *   vary. With `takesAny`, the service judges a value that is not offered.
 * @returns {Field<string>}
 */
export function choice(label, key, options, { initial, takesAny = false } = {}) {
  const control = element("select");
  const offered = typeof options === "function" ? options : () => options;
  let displayedOptions = "";
  const field = new Field({
    label,
    key,
    initial: initial ?? Object.keys(options)[0] ?? "",
    control,
    face: labelled(label, control),
    parse(text) {
      if (takesAny || Object.hasOwn(offered(), text)) return text;
      throw new Unusable(`“${text}” is not offered here. Choose from the list.`);
    },
    display(text) {
      const entries = Object.entries(offered());
      if (!Object.hasOwn(offered(), text)) entries.push([text, text]);
      if (String(entries) !== displayedOptions) {
        displayedOptions = String(entries);
        control.replaceChildren(...entries.map(([value, title]) => new Option(title, value)));
      }
      control.value = text;
    },
  });
  control.onchange = () => field.set(control.value);
  return field;
}

/**
 * Return a field for a text. Its value is undefined while it is empty.
 * @param {string} label
 * @param {string} key
 * @param {{ initial?: string, placeholder?: string, maxLength?: number }} options
 * @returns {Field<string | undefined>}
 */
export function input(label, key, { initial = "", ...properties } = {}) {
  const control = element("input", { autocomplete: "off", ...properties });
  const field = new Field({
    label,
    key,
    initial,
    control,
    face: labelled(label, control),
    parse: (text) => text.trim() || undefined,
    display: displayIn(control),
  });
  control.onchange = () => field.set(control.value.trim());
  return field;
}

/**
 * @param {string} label
 * @param {string} key
 * @returns {Field<boolean>}
 */
export function tick(label, key, initial = false) {
  const control = element("input", { type: "checkbox" });
  const field = new Field({
    label,
    key,
    initial: initial ? "1" : "0",
    control,
    face: element("label.tick", control, label),
    parse(text) {
      if (TICKED.includes(text) || UNTICKED.includes(text)) return TICKED.includes(text);
      throw new Unusable(`“${text}” is neither yes nor no. Tick the box, or clear it.`);
    },
    display(text) {
      control.checked = TICKED.includes(text);
    },
  });
  control.onchange = () => field.set(control.checked ? "1" : "0");
  return field;
}

/**
 * Return a field for a local date and time.
 * @param {string} label
 * @param {string} key
 * @returns {Field<string | undefined>}
 */
export function moment(label, key) {
  const control = element("input", { type: "datetime-local" });
  const field = new Field({
    label,
    key,
    control,
    face: labelled(label, control),
    parse(text) {
      if (text === HALF_FILLED) throw new Unusable("Give both a date and a time, or neither.");
      // The browser empties a field of this type if it cannot show the text.
      const shown = element("input", { type: "datetime-local", value: text }).value;
      if (text && !shown) throw new Unusable(`“${text}” is no local date and time. Choose them here.`);
      return shown || undefined;
    },
    display(text) {
      if (text !== typedText()) control.value = text;
    },
  });
  const typedText = () => (control.validity.badInput ? HALF_FILLED : control.value);
  control.onchange = () => field.set(typedText());
  // A half-filled field has no value, so the browser tells of no change.
  control.onblur = () => {
    if (control.validity.badInput !== (field.text === HALF_FILLED)) field.set(typedText());
  };
  return field;
}

// A typed number is read as the browser's language writes numbers. The state holds it as JavaScript writes it, so that
// a link means the same in every language.

import { Field, Unusable } from "../core/field.js";
import { element, fill } from "../dom.js";
import { labelled } from "./inputs.js";

/** @typedef {{ min?: number, max?: number, whole?: boolean }} Range */

const AS_TYPED = new Intl.NumberFormat(navigator.language, {
  numberingSystem: "latn",
  useGrouping: false,
  maximumFractionDigits: 20,
});
const DECIMAL_MARK = AS_TYPED.format(0.5).includes(",") ? "," : ".";
const OTHER_MARK = DECIMAL_MARK === "," ? "." : ",";
const NOTATIONS = {
  ".": { pattern: /^-?(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?(e[+-]?\d+)?$/i, groupMark: "," },
  ",": { pattern: /^-?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?(e[+-]?\d+)?$/i, groupMark: "." },
};

/**
 * Return the number in a text that has this decimal mark, or NaN if it cannot be read so.
 * @param {string} text
 * @param {"." | ","} decimalMark
 */
function readWith(text, decimalMark) {
  const { pattern, groupMark } = NOTATIONS[decimalMark];
  const bare = text.replace(/[\s'’]/g, "");
  if (!bare || !pattern.test(bare)) return NaN;
  return Number(bare.replaceAll(groupMark, "").replace(decimalMark, "."));
}

/**
 * @param {number} value
 * @param {Range} range
 */
function fits(value, { min = 0, max = Infinity, whole = false }) {
  return value >= min && value <= max && (!whole || Number.isInteger(value));
}

/**
 * Read a typed number. If it can be read in two ways, the browser's way is taken unless only the other is in range.
 * @param {string} text
 * @param {Range} range
 * @returns {{ value: number, doubt: string }} The value is NaN if the text is no number.
 */
export function readNumber(text, range) {
  const readings = [...new Set([readWith(text, DECIMAL_MARK), readWith(text, OTHER_MARK)])].filter(Number.isFinite);
  const fitting = readings.filter((reading) => fits(reading, range));
  const value = fitting[0] ?? readings[0] ?? NaN;
  if (readings.length < 2 || !fitting.length) return { value, doubt: "" };
  const [other] = readings.filter((reading) => reading !== value);
  const read = `“${text}” is read as ${AS_TYPED.format(value)}`;
  if (fitting.length === 1) return { value, doubt: `${read}, since ${AS_TYPED.format(other)} cannot be meant.` };
  return { value, doubt: `${read}. If you meant ${AS_TYPED.format(other)}, type that.` };
}

/**
 * Return whether a text is a number as the state holds it. Older links hold numbers as they were typed.
 * @param {string} text
 */
function isPlain(text) {
  return Number.isFinite(Number(text)) && String(Number(text)) === text;
}

/** @param {Range} range */
function advice({ min = 0, max = Infinity, whole = false }) {
  const kind = whole ? "whole number" : "number";
  if (max === Infinity) return `Give a ${kind} of ${AS_TYPED.format(min)} or more.`;
  return `Give a ${kind} from ${AS_TYPED.format(min)} to ${AS_TYPED.format(max)}.`;
}

/**
 * Return a field for a number. It is a text field, as a browser's number field may silently drop a decimal comma.
 * @param {string} label
 * @param {string} key
 * @param {Range & { initial?: string, placeholder?: string | number }} options
 * @returns {Field<number | undefined>}
 */
export function number(label, key, { initial = "", placeholder = "", ...range } = {}) {
  const control = element("input", { inputMode: "decimal", autocomplete: "off" });
  control.placeholder = typeof placeholder === "number" ? AS_TYPED.format(placeholder) : placeholder;
  const asTyped = (/** @type {string} */ text) => (isPlain(text) ? AS_TYPED.format(Number(text)) : text);
  /** @type {string | undefined} */
  let displayed;

  /** @type {Field<number | undefined>} */
  const field = new Field({
    label,
    key,
    initial,
    control,
    face: labelled(label, control),
    parse(text) {
      if (!text) return undefined;
      const value = isPlain(text) ? Number(text) : readNumber(text, range).value;
      if (!fits(value, range)) throw new Unusable(`“${asTyped(text)}” cannot be used. ${advice(range)}`);
      return value;
    },
    display(text) {
      if (text === displayed) return;
      displayed = text;
      control.value = asTyped(text);
      fill(field.note, !isPlain(text) && readNumber(text, range).doubt);
    },
  });
  // The note comes while the number is typed. If it came as the field is left, it would move a button in mid-click.
  control.oninput = () => fill(field.note, readNumber(control.value.trim(), range).doubt);
  control.onchange = () => {
    const typed = control.value.trim();
    const { value, doubt } = readNumber(typed, range);
    displayed = Number.isNaN(value) ? typed : String(value);
    fill(field.note, doubt);
    field.set(displayed);
  };
  return field;
}

// These controls are for what is kept with a study. What is kept in the address uses a `Field` instead.

import { Refusal } from "../api.js";
import { element } from "../dom.js";
import { readNumber } from "../fields/numbers.js";
import { titled } from "../format.js";

/** @import { Range } from "../fields/numbers.js" */

/** @type {Record<string, string>} */
const COLUMN_TITLES = { lat: "Latitude", lon: "Longitude", time_utc: "Time in UTC" };
/** @type {[RegExp, string][]} */
const UNITS = [
  [/_m_s$/, ", m/s"],
  [/_deg$/, ", degrees"],
  [/_t$/, ", tonnes"],
  [/_(m|mm|bar)$/, ", $1"],
  [/_(kph|km_h)$/, ", km/h"],
];

/**
 * Return what a column is called in words: "max_weight_t" gives "Max weight, tonnes".
 * @param {string} key
 */
export function columnTitle(key) {
  if (Object.hasOwn(COLUMN_TITLES, key)) return COLUMN_TITLES[key];
  const unit = UNITS.find(([ending]) => ending.test(key));
  return titled(unit ? key.replace(...unit) : key);
}

/** @param {string[][]} options Each is a value and its text. */
export function selectOf(options) {
  return element(
    "select",
    options.map(([value, text]) => new Option(text, value)),
  );
}

/**
 * Return a number as the browser's language writes it, or nothing.
 * @param {number | null | undefined} value
 */
export function numberAsTyped(value) {
  return (
    value?.toLocaleString(navigator.language, {
      useGrouping: false,
      numberingSystem: "latn",
      maximumFractionDigits: 8,
    }) ?? ""
  );
}

/**
 * Return the number that was typed, or null if nothing was.
 * @param {string} text
 * @param {Range & { min: number, max: number }} range
 */
export function typedNumber(text, range) {
  if (!text.trim()) return null;
  const { value } = readNumber(text.trim(), range);
  if (value >= range.min && value <= range.max && (!range.whole || Number.isInteger(value))) return value;
  const kind = range.whole ? "whole number" : "number";
  throw new Refusal(
    `“${text}” cannot be used. Give a ${kind} from ${numberAsTyped(range.min)} to ${numberAsTyped(range.max)}.`,
  );
}

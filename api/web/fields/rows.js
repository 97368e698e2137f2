// These are rows of fields that the user adds and removes, such as the stops of a round.
// A row's main key is numbered, as in "stop2", and its other keys start with that, as in "stop2-opens".

import { afterUpdate } from "../core/field.js";
import { change, get, has, snapshot } from "../core/state.js";
import { button, element } from "../dom.js";

/** @import { Field } from "../core/field.js" */
/** @import { Changes } from "../core/state.js" */

/** @typedef {Record<string, string>} RowValues These are a row's texts by the endings of their keys, "" for the main. */

/**
 * Make each field's faults say which row it is in.
 * @param {string} title
 * @param {Field<unknown>[]} fields
 */
export function nameFaults(title, fields) {
  for (const field of fields) field.label = `${title}, ${field.label.toLowerCase()}`;
}

/**
 * Return a small button that shows a sign, and is read out in words.
 * @param {string} sign
 * @param {string} words
 * @param {() => unknown} onclick
 */
export function signButton(sign, words, onclick) {
  return button([sign, { ariaLabel: words, title: words }], onclick, ".sign");
}

/** @template {{ element: HTMLElement }} Row */
export class Rows {
  #prefix;
  #most;
  #make;
  #isOfKinds;
  /** @type {Map<string, Row>} */
  #made = new Map();
  element = element("div.rows");

  /**
   * @param {string} prefix
   * @param {number} most
   * @param {(key: string, index: number) => Row} make This is called when a row is first needed.
   * @param {boolean} isOfKinds If true, a row's main text is its kind, and each kind has fields of its own.
   */
  constructor(prefix, most, make, isOfKinds = false) {
    this.#prefix = prefix;
    this.#most = most;
    this.#make = make;
    this.#isOfKinds = isOfKinds;
    afterUpdate(() => this.#place());
  }

  get count() {
    let count = 0;
    while (count < this.#most && has(this.#keyAt(count))) count++;
    return count;
  }

  get hasRoom() {
    return this.count < this.#most;
  }

  /** These are the rows that the state has. */
  get all() {
    return Array.from({ length: this.count }, (_, index) => this.#rowAt(index));
  }

  /** These are the texts of each row. */
  get values() {
    const pairs = [...new URLSearchParams(snapshot())];
    return Array.from({ length: this.count }, (_, index) => {
      const main = this.#keyAt(index);
      const own = pairs.filter(([key]) => key === main || key.startsWith(`${main}-`));
      return Object.fromEntries(own.map(([key, text]) => [key.slice(main.length), text]));
    });
  }

  /**
   * Return the changes that put these rows in the place of the present ones.
   * @param {RowValues[]} rows
   * @returns {Changes}
   */
  replacedBy(rows) {
    const old = Object.keys(this.#flattened(this.values)).map((key) => [key, null]);
    return { ...Object.fromEntries(old), ...this.#flattened(rows) };
  }

  /**
   * @param {RowValues} row
   * @param {Changes} also
   */
  add(row, also = {}) {
    if (this.hasRoom) change({ ...this.replacedBy([...this.values, row]), ...also });
  }

  /**
   * @param {number} index
   * @param {Changes} also
   */
  remove(index, also = {}) {
    change({ ...this.replacedBy(this.values.toSpliced(index, 1)), ...also });
  }

  /** @param {number} index */
  moveUp(index) {
    const rows = this.values;
    change(this.replacedBy(rows.toSpliced(index - 1, 2, rows[index], rows[index - 1])));
  }

  /** @param {number} index */
  #keyAt(index) {
    return `${this.#prefix}${index + 1}`;
  }

  /** @param {RowValues[]} rows */
  #flattened(rows) {
    const pairs = rows.flatMap((row, index) =>
      Object.entries(row).map(([ending, text]) => [this.#keyAt(index) + ending, text]),
    );
    return Object.fromEntries(pairs);
  }

  /** @param {number} index */
  #rowAt(index) {
    const key = this.#keyAt(index);
    const identity = this.#isOfKinds ? `${key} ${get(key)}` : key;
    const row = this.#made.get(identity) ?? this.#make(key, index);
    this.#made.set(identity, row);
    return row;
  }

  /** Rows that stay are left where they are, so that the field in which the user works keeps the focus. */
  #place() {
    const wanted = this.all.map((row) => row.element);
    for (const [index, row] of wanted.entries()) {
      const present = this.element.children[index];
      if (!present) this.element.append(row);
      else if (present !== row) present.replaceWith(row);
    }
    while (this.element.children.length > wanted.length) this.element.lastElementChild?.remove();
  }
}

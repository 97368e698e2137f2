// A field shows one key of the state. It is in view if, and only if, the open task has just read it.
// So a field that does not act is put away, and one that is put away cannot act.

import { element, fill } from "../dom.js";
import { change, declare, get } from "./state.js";

/**
 * @typedef {object} Use This is one reading of a field.
 * @property {string} place This is where the value went in the request, as in "vehicle.weight_t".
 * @property {string} fault This says why the value cannot be used. It is empty if it can.
 */
/** @typedef {Map<Field<unknown>, Use>} Uses */

/** @type {Set<Field<unknown>>} */
const allFields = new Set();
/** @type {(() => void)[]} */
const followers = [];
/** @type {Uses | null} */
let currentUses = null;

/** A field's reader throws this error when its text cannot be used. */
export class Unusable extends Error {}

/**
 * @template Value
 * @typedef {object} FieldParts
 * @property {string} label
 * @property {string} key
 * @property {string} [initial] This is the text while the state has none.
 * @property {HTMLElement} control This takes the focus, and is marked if the field has a fault.
 * @property {HTMLElement} face This is the control with its label.
 * @property {(text: string) => Value} parse
 * @property {(text: string) => void} display This is called on each update while the field is in view.
 */

/** @template Value */
export class Field {
  /** @param {FieldParts<Value>} parts */
  constructor({ label, key, initial = "", control, face, parse, display }) {
    const id = `field-${allFields.size}`;
    this.label = label;
    this.key = key;
    this.initial = initial;
    this.control = control;
    this.parse = parse;
    this.display = display;
    this.note = element("div.note", { id: `${id}-note`, ariaLive: "polite" });
    this.fault = element("div.fault", { id: `${id}-fault` });
    this.element = element("div.field", { hidden: true }, face, this.note, this.fault);
    control.setAttribute("aria-describedby", `${this.note.id} ${this.fault.id}`);
    declare(key);
    allFields.add(this);
  }

  /** This is the field's text in the state. Looking at it does not bring the field into view. */
  get text() {
    return get(this.key, this.initial);
  }

  /** @param {string} text */
  set(text) {
    change({ [this.key]: text === this.initial ? null : text });
  }

  /**
   * Return the field's value, and bring the field into view. If the value cannot be used, nothing is asked.
   * @param {string} place This is where the value goes in the request. The service's faults there are shown here.
   * @returns {Value | undefined}
   */
  read(place = this.key) {
    currentUses?.set(this, { place, fault: "" });
    try {
      return this.parse(this.text);
    } catch (error) {
      if (!(error instanceof Unusable)) throw error;
      this.refuse(error.message);
      return undefined;
    }
  }

  /**
   * Say that a field which was just read cannot be used as it is. An earlier fault stands.
   * @param {string} fault
   */
  refuse(fault) {
    const use = currentUses?.get(this);
    if (use) use.fault ||= fault;
  }
}

/**
 * Call a function, and return its result with the fields that it read.
 * @template Result
 * @param {() => Result} reader
 */
export function recordUses(reader) {
  /** @type {Uses} */
  const uses = new Map();
  currentUses = uses;
  try {
    return { result: reader(), uses };
  } finally {
    currentUses = null;
  }
}

/**
 * Show the fields that were read, each with its fault, and put away all the others.
 * @param {Uses[]} readings
 */
export function showFields(readings) {
  for (const field of allFields) {
    const uses = readings.flatMap((reading) => reading.get(field) ?? []);
    const fault = uses.find((use) => use.fault)?.fault ?? "";
    field.element.hidden = !uses.length;
    field.element.classList.toggle("changed", field.text !== field.initial);
    field.control.ariaInvalid = String(Boolean(fault));
    if (field.fault.textContent !== fault) fill(field.fault, fault);
    if (uses.length) field.display(field.text);
  }
  for (const follower of followers) follower();
}

/**
 * Call a function after each update, to keep some part of a form in step with the state.
 * @param {() => void} follower
 */
export function afterUpdate(follower) {
  followers.push(follower);
}

// These fields take a place. Each offers the search's list, and takes coordinates as well.

import { Field } from "../core/field.js";
import { element, fill } from "../dom.js";
import { pointOf } from "../points.js";
import { finderBox, nameOf } from "./finder.js";
import { displayIn, labelled } from "./inputs.js";

/** @import { Point } from "../points.js" */
/** @import { Found } from "./finder.js" */

const PLACEHOLDER = "Street, address, town or coordinates";
/**
 * These are the matches that were picked, under the texts that the state holds for them.
 * @type {Map<string, Found>}
 */
const picked = new Map();

/**
 * Return the point of a place's text, if it gives coordinates or was picked from the list.
 * @param {string} text
 * @returns {Point | null}
 */
export function knownPoint(text) {
  const match = picked.get(text);
  return pointOf(text) ?? (match ? [match.lon, match.lat] : null);
}

/**
 * Return the parts of a field for a place whose text is not under a key of its own, such as one stop of many.
 * @param {string} label
 * @param {(text: string) => void} keep This puts the place's text in the state.
 * @param {{ placeholder?: string }} options
 */
export function placeBox(label, keep, { placeholder = PLACEHOLDER } = {}) {
  const { control, list } = finderBox({ label, placeholder, onpick, oncommit: keep });
  const name = element("div.note");
  const displayText = displayIn(control);

  /** @param {Found} match */
  function onpick(match) {
    const { text } = match;
    picked.set(text, match);
    control.value = text;
    keep(text);
  }

  return {
    control,
    face: element("div.finder", labelled(label, control), list, name),
    /** @param {string} text */
    display(text) {
      const match = picked.get(text);
      displayText(text);
      fill(name, match && match.kind !== "coordinates" && pointOf(text) && nameOf(match));
    },
  };
}

/**
 * Return a field for a place, as a request takes it: a name or coordinates. Its value is undefined while it is empty.
 * @param {string} label
 * @param {string} key
 * @returns {Field<string | undefined>}
 */
export function placeField(label, key, placeholder = PLACEHOLDER) {
  const box = placeBox(label, (text) => field.set(text), { placeholder });
  /** @type {Field<string | undefined>} */
  const field = new Field({ label, key, ...box, parse: (text) => text.trim() || undefined });
  field.element.classList.add("wide");
  return field;
}

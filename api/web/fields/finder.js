// This is the one box that finds streets, addresses, towns and coordinates.

import { ask } from "../api.js";
import { titled } from "../format.js";
import { kindOfPlace, withTown } from "../wording.js";
import { combobox } from "./combobox.js";

/** @typedef {Schemas["Found"]} Found */

const NOTHING = "Nothing on this map has that name. Try a part of it.";

/**
 * Return what the service finds for a text.
 * @param {string} text
 * @returns {Promise<Schemas["Matches"]>}
 */
export function find(text) {
  return ask({ path: "search", query: { text } });
}

/** @param {string} text */
async function lookUp(text) {
  const { matches, notices } = await find(text);
  const remark = notices.map((notice) => notice.text).join(" ");
  if (!remark && !matches.length) return { matches, remark: NOTHING };
  return { matches, remark };
}

/**
 * @param {Found} match
 * @returns {[string, string]}
 */
function describe({ name, town, kind }) {
  const where = kind === "town" && town ? `near ${town}` : town;
  return [name, [titled(kindOfPlace(kind)), where].filter(Boolean).join(", ")];
}

/**
 * Return the name of a match as a box shows it.
 * @param {Found} match
 */
export function nameOf(match) {
  if (match.kind === "town" || match.kind === "coordinates") return match.name;
  return withTown(match);
}

/** @param {Omit<import("./combobox.js").ComboboxParts<Found>, "lookUp" | "describe">} parts */
export function finderBox(parts) {
  return combobox({ ...parts, lookUp, describe });
}

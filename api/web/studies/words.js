// These functions word the facts of a study.

import { whole } from "../format.js";
import { listedNames } from "../wording.js";

/** @type {Record<string, string>} */
const INPUTS = {
  map: "the map",
  place: "the place",
  roads: "your own roads",
  flows: "the flows",
  population: "the people",
  residents: "the residents",
  weather: "the weather",
  local: "the local knowledge",
  goods_table: "the list of goods",
  events: "the event places",
  pipelines: "the pipelines",
  receptors: "the areas of nature",
  country: "the country",
  method: "the method",
  criteria_set: "the criteria",
  edits: "your edits",
};

/** @param {string[]} keys These are roles and settings, as the service names them. */
export function inputsInWords(keys) {
  return listedNames([...new Set(keys.map((key) => INPUTS[key] ?? "another input"))]);
}

/** @param {number} bytes */
export function sizeInWords(bytes) {
  if (bytes >= 1e9) return `${Number((bytes / 1e9).toFixed(1))}\u00a0GB`;
  if (bytes >= 1e6) return `${Number((bytes / 1e6).toFixed(1))}\u00a0MB`;
  return `${Math.ceil(bytes / 1e3)}\u00a0kB`;
}

/** @param {number} km */
export function lengthInWords(km) {
  if (km < 1) return `${whole(1000 * km)} m`;
  return `${km.toLocaleString("en", { maximumFractionDigits: 1 })} km`;
}

/** @param {string} moment This is in ISO 8601. */
export function momentInWords(moment) {
  return new Date(moment).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
}

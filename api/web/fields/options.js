// These are the options that several tasks offer.

import { titled } from "../format.js";

/** @import { Options } from "./inputs.js" */

/** @param {string[]} values */
export function named(values) {
  return Object.fromEntries(values.map((value) => [value, titled(value)]));
}

/** @param {string[]} values */
export function asWritten(values) {
  return Object.fromEntries(values.map((value) => [value, value]));
}

/**
 * Return the cargoes. A category such as GT4 means nothing to most people, so its substance follows it.
 * @param {Schemas["Choices"]} choices
 */
export function namedCargoes({ cargoes, substances }) {
  const entries = cargoes.map((cargo) => {
    const isCategory = /^[A-Z]+\d$/.test(cargo);
    return /** @type {const} */ ([cargo, isCategory ? `${cargo}: ${substances[cargo]}` : titled(cargo)]);
  });
  return Object.fromEntries(entries);
}

/** @param {Schemas["StudySummary"]} study */
export function scores(study) {
  /** @type {Options} */
  const options = { qra: "Expected deaths", trans: "TRANS score" };
  if (Object.keys(study.receptors_km2).length) options.environment = "Harm to nature";
  return options;
}

/** @param {Schemas["StudySummary"]} study */
export function modes(study) {
  return { "": "All modes", ...named(Object.keys(study.modes)) };
}

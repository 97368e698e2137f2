// A verdict is always shown with the criteria that gave it, and with what must be said about them.

import { element } from "../dom.js";
import { explained, term } from "./terms.js";

/** @typedef {"individual" | "societal"} Risk */
/** @typedef {Schemas["JudgedBy"] | null | undefined} JudgedBy */

const FOREIGN = "a foreign yardstick";
/** @type {Record<string, string>} */
export const IN_WORDS = {
  acceptable: "acceptable",
  alarp: "tolerable only if it is reduced as far as is reasonably practicable (ALARP)",
  intolerable: "intolerable",
};

/**
 * Return a verdict as a badge, with no criteria beside it.
 * @param {string | null | undefined} name
 */
export function verdict(name) {
  if (!name) return "–";
  return element(`span.badge.${name}`, name === "alarp" ? term("ALARP") : name);
}

/**
 * Return a set's name with its caveats, as in "Sweden (a foreign yardstick)", for a heading or a plot's key.
 * @param {JudgedBy} judgedBy
 * @param {Risk} risk
 * @param {string} [name] The default is the set that counts.
 */
export function criteriaLabel(judgedBy, risk, name = judgedBy?.name ?? "") {
  const criteria = [judgedBy, ...(judgedBy?.others ?? [])].find((one) => one?.name === name);
  const caveats = [criteria === judgedBy && judgedBy?.foreign && FOREIGN, criteria?.[`${risk}_note`]].filter(Boolean);
  const title = name.replaceAll("-", " ").replace(/(^| )./g, (letter) => letter.toUpperCase());
  if (!caveats.length) return title;
  return `${title} (${caveats.join("; ")})`;
}

/**
 * Return the verdict that counts in brief, for a table or a list. With `others`, those for comparison follow.
 * @param {Record<string, string | null>} byCriteria
 * @param {JudgedBy} judgedBy
 * @param {Risk} risk
 */
export function verdicts(byCriteria, judgedBy, risk, { others = false } = {}) {
  const names = Object.keys(byCriteria).filter((name) => others && name !== judgedBy?.name);
  if (judgedBy && judgedBy.name in byCriteria) names.unshift(judgedBy.name);
  return names.map((name) =>
    element("span.judged", explained(`${criteriaLabel(judgedBy, risk, name)}: `), verdict(byCriteria[name])),
  );
}

/**
 * Return a verdict as a paragraph for a lay reader, or null if there is none.
 * @param {string | null | undefined} name This is the verdict by the criteria that count.
 * @param {JudgedBy} judgedBy
 * @param {Risk} risk
 * @param {string} subject This says which risk is meant.
 */
export function verdictSentence(name, judgedBy, risk, subject = `the ${risk} risk`) {
  if (!name || !judgedBy) return null;
  let by = judgedBy.title;
  if (judgedBy.foreign) by += `, which are ${FOREIGN} here`;
  const note = judgedBy[`${risk}_note`];
  let text = `By ${by}, ${subject} is ${IN_WORDS[name]}.`;
  if (note) text += ` That line is ${note}.`;
  return element(`p.judgement.${name}`, explained(text));
}

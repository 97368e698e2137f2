// These parts are common to every result: its notices, its assumptions and its verdicts.

import { element, folded, list } from "../dom.js";
import { titled } from "../format.js";

const LEVEL_LABELS = { serious: "Serious", caution: "Caution", info: "Note" };

/**
 * Return a notice, whose level is given in words as well as in colour.
 * @param {Schemas["Notice"]} notice
 */
function noticeShown({ level, text }) {
  return element(`p.warning.${level}`, element("strong", `${LEVEL_LABELS[level]}: `), text);
}

/**
 * Return an answer's notices, which are always in view, and its assumptions, of which all but the first are folded.
 * @param {{ notices: Schemas["Notice"][], assumptions?: string[] }} answer
 */
export function caveats({ notices, assumptions = [] }) {
  const [first, ...rest] = assumptions;
  return [
    notices.map(noticeShown),
    first &&
      element(
        "div.assumed",
        element("p", element("strong", "Assumed: "), first),
        rest.length > 0 && folded(`${rest.length} more assumptions`, list(rest)),
      ),
  ];
}

/** @param {string | null} name */
export function verdict(name) {
  if (!name) return "–";
  return element(`span.badge.${name}`, name === "alarp" ? "ALARP" : name);
}

/** @param {Record<string, string>} byCriteria */
export function verdicts(byCriteria) {
  return Object.entries(byCriteria).map(([name, own]) => element("span.judged", `${titled(name)} `, verdict(own)));
}

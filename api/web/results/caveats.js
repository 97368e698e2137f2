// These parts are common to every result: its notices and its assumptions.

import { element, folded, list } from "../dom.js";
import { counted } from "../wording.js";
import { explained } from "./terms.js";

export { verdict } from "./verdicts.js";

const LEVEL_LABELS = { serious: "Serious", caution: "Caution", info: "Note" };
const PLACE_IN_CRITERIA = / \(([\w-]+\.toml(?:, [^()]*)?)\)(?=\.?$)/;

/**
 * Return an assumption in its words alone. Where it stands in the criteria is left to a tooltip, and to the reports.
 * @param {string} text
 */
export function assumptionShown(text) {
  const place = PLACE_IN_CRITERIA.exec(text)?.[1];
  return element("span", place && { title: place }, explained(text.replace(PLACE_IN_CRITERIA, "")));
}

/**
 * Return a notice, whose level is given in words as well as in colour.
 * @param {Schemas["Notice"]} notice
 */
export function noticeShown({ level, text }) {
  return element(`p.warning.${level}`, element("strong", `${LEVEL_LABELS[level]}: `), explained(text));
}

/**
 * Return an answer's notices, which are in view, and its assumptions, of which all but the first are folded.
 * Wherever they are put in a question's result, the serious ones go to its top.
 * @param {{ notices: Schemas["Notice"][], assumptions?: string[] }} answer
 */
export function caveats({ notices, assumptions = [] }) {
  const [first, ...rest] = assumptions;
  return [
    notices.map(noticeShown),
    first &&
      element(
        "div.assumed",
        element("p", element("strong", "Assumed: "), assumptionShown(first)),
        rest.length > 0 && folded(counted(rest.length, "more assumption"), list(rest.map(assumptionShown))),
      ),
  ];
}

// A result leads with its finding in plain words. The field's terms are explained where they stand.

import { element } from "../dom.js";
import { explained } from "./terms.js";

/**
 * @param {string} text
 * @param {string} [verdict] This colours it.
 */
export function finding(text, verdict) {
  return element(verdict ? `p.verdict.${verdict}` : "p.verdict", explained(text));
}

/**
 * Return a paragraph, or null if there is nothing to say.
 * @param {string | null | undefined | false} text
 */
export function paragraph(text) {
  return text ? element("p", explained(text)) : null;
}

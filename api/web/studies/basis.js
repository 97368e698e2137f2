// This module shows what a study rests on: which inputs are real, which are assumed, and which to get first.

import { element, folded, list } from "../dom.js";

const STATUSES = { given: "Your data", partly: "Partly your data", estimated: "From the map", assumed: "Assumed" };

/**
 * @param {Schemas["BasisItem"]} item
 * @param {unknown} actions
 */
function itemShown({ title, status, source, why, rank }, actions) {
  return element(
    "li",
    element("h3", title, " ", element(`span.badge.${status}-input`, STATUSES[status])),
    rank === 1 && element("p.first", "This is worth getting first."),
    element("p", source),
    why && element("p.quiet", why),
    actions,
  );
}

/**
 * @param {Schemas["Basis"]} basis
 * @param {(item: Schemas["BasisItem"]) => unknown} actionsOf This returns the ways to give an input, if there are any.
 */
export function basisShown({ items, assumptions }, actionsOf) {
  if (!items.length) return element("p", "This study is a table of links, which brings all its own figures.");
  const shownItems = items.map((item) => itemShown(item, actionsOf(item)));
  return [
    element("p.quiet", "The input that could move the result most comes first."),
    element("ol.basis", shownItems),
    assumptions.length > 0 && folded("How far each assumption may be out", list(assumptions)),
  ];
}

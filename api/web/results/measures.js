// This module shows what each of a site's measures changes, what it is taken to do, and the ground that it covers.

import { element, folded, swatch, table } from "../dom.js";
import { change } from "../format.js";
import { SERIES } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { paragraph } from "./finding.js";
import { verdict } from "./verdicts.js";

/** @import { Geometry } from "../map/overlay.js" */

const COLOURS = [SERIES[2], SERIES[1], SERIES[3], SERIES[4], SERIES[5], SERIES[0]];
const CHANGES = /** @type {const} */ ([
  ["expected_fatalities", "Expected deaths on the site"],
  ["ratio_to_limit", "The site’s societal risk"],
  ["highest_individual_risk", "Highest individual risk"],
  ["individual_risk_at_buildings", "Individual risk at the buildings"],
  ["kilometre_expected_fatalities", "Expected deaths on the worst kilometre"],
  ["kilometre_ratio_to_limit", "The worst kilometre’s societal risk"],
]);

/**
 * Return the measures that could be taken, each with its colour on the map.
 * @param {Schemas["SiteAssessment"]} answer
 */
function takenIn({ measures }) {
  return measures.flatMap(({ name, verdict: own, measure }, index) => {
    if (!measure || measure.not_taken) return [];
    return { name, verdict: own, measure, colour: COLOURS[index % COLOURS.length] };
  });
}

/** @param {Schemas["MeasureOutcome"]} measure */
function changesTable(measure) {
  const rows = CHANGES.flatMap(([name, title]) => {
    const share = measure.change[name];
    return share === null ? [] : [[title, change(1, 1 + share)]];
  });
  return table("", ["Against no measure", ">Change"], rows);
}

/** @param {Schemas["SiteAssessment"]} answer */
export function measuresListed(answer) {
  const taken = takenIn(answer);
  const each = taken.map(({ name, verdict: own, measure, colour }) => [
    element("h3", measure.extent && swatch(colour, "area"), `${name}, alone: `, verdict(own)),
    measure.raises_risk && element("p.warning", "This measure raises a part of the risk."),
    paragraph(measure.summary),
    element("p.quiet", `Assumed: ${measure.assumption}`),
    folded(`What “${name}” changes`, changesTable(measure)),
  ]);
  const together = taken.length > 1 && answer.with_measures?.measure;
  return [
    each,
    together && [element("h3", "All measures together"), paragraph(together.summary), changesTable(together)],
  ];
}

/**
 * Return the ground that each measure covers, and that of the smallest setback, with their entries in the map's key.
 * @param {Schemas["SiteAssessment"]} answer
 */
export function measuresDrawn(answer) {
  const shapes = [];
  const entries = [];
  for (const { name, measure, colour } of takenIn(answer).filter(({ measure }) => measure.extent)) {
    shapes.push(shape(/** @type {Geometry} */ (measure.extent), colour, { opacity: 0.35, width: 2 }));
    entries.push([colour, name, "area"]);
  }
  const setback = answer.smallest_setback;
  if (setback?.outcome === "found" && setback.extent) {
    shapes.push(shape(/** @type {Geometry} */ (setback.extent), SERIES[0], { width: 2.5, dashed: true }));
    entries.push([SERIES[0], `The smallest setback, ${setback.distance_m} m`, "dotted"]);
  }
  return { shapes, entries };
}

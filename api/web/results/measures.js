// This module shows what each of a site's measures changes, what it is taken to do, and the ground that it covers.

import { change as changeState, drop, get, has } from "../core/state.js";
import { button, element, folded, table } from "../dom.js";
import { change } from "../format.js";
import { SERIES } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { paragraph } from "./finding.js";
import { verdict } from "./verdicts.js";

/** @import { Geometry } from "../map/overlay.js" */

const CHANGES = /** @type {const} */ ([
  ["expected_fatalities", "Expected deaths on the site"],
  ["ratio_to_limit", "The site’s societal risk"],
  ["highest_individual_risk", "Highest individual risk"],
  ["individual_risk_at_buildings", "Individual risk at the buildings"],
  ["kilometre_expected_fatalities", "Expected deaths on the worst kilometre"],
  ["kilometre_ratio_to_limit", "The worst kilometre’s societal risk"],
]);

/**
 * Return the measures that could be taken.
 * @param {Schemas["SiteAssessment"]} answer
 */
function takenIn({ measures }) {
  return measures.flatMap(({ name, verdict: own, measure }) => {
    if (!measure || measure.not_taken) return [];
    return { name, verdict: own, measure };
  });
}

/**
 * Return the measure whose ground is on the map. The grounds overlap, so only one is drawn at a time.
 * @param {Schemas["SiteAssessment"]} answer
 */
function drawnIn(answer) {
  const drawable = takenIn(answer).filter(({ measure }) => measure.extent);
  const picked = drawable.find(({ measure }) => measure.kind === get("measure"));
  if (has("measure") && !picked) drop("measure");
  return picked ?? drawable.at(0);
}

/**
 * @param {Schemas["SiteAssessment"]} answer
 * @param {string} name
 * @param {Schemas["MeasureOutcome"]} measure
 */
function drawButton(answer, name, measure) {
  const properties = { ariaPressed: String(drawnIn(answer)?.measure === measure) };
  return button([properties, `On the map: ${name}`], () => changeState({ measure: measure.kind }));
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
  const each = taken.map(({ name, verdict: own, measure }) => [
    element("h3", `${name}, alone: `, verdict(own)),
    paragraph(measure.summary),
    element("p.quiet", `Assumed: ${measure.assumption}`),
    taken.length > 1 && measure.extent && drawButton(answer, name, measure),
    folded(`What “${name}” changes`, changesTable(measure)),
  ]);
  const together = taken.length > 1 && answer.with_measures?.measure;
  return [
    each,
    together && [element("h3", "All measures together"), paragraph(together.summary), changesTable(together)],
  ];
}

/**
 * Return the ground that the picked measure covers, and that of the smallest setback, with their entries in the map's key.
 * @param {Schemas["SiteAssessment"]} answer
 */
export function measuresDrawn(answer) {
  const shapes = [];
  const entries = [];
  const drawn = drawnIn(answer);
  if (drawn) {
    shapes.push(shape(/** @type {Geometry} */ (drawn.measure.extent), SERIES[2], { opacity: 0.35, width: 2 }));
    entries.push([SERIES[2], drawn.name, "area"]);
  }
  const setback = answer.smallest_setback;
  if (setback?.outcome === "found" && setback.extent) {
    shapes.push(shape(/** @type {Geometry} */ (setback.extent), SERIES[0], { width: 2.5, dashed: true }));
    entries.push([SERIES[0], `The smallest setback, ${setback.distance_m} m`, "dotted"]);
  }
  return { shapes, entries };
}

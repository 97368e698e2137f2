// This module shows the assessment of a site.

import { downloads } from "../core/outlet.js";
import { element, folded, table } from "../dom.js";
import { figure, percent, titled, whole } from "../format.js";
import { INK, SERIES, ZONES } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { distancePlot, fnPlot } from "../plots/risk.js";
import { chanceAYear, deathsAYear, oneIn, percentage, withTown } from "../wording.js";
import { caveats } from "./caveats.js";
import { finding, paragraph } from "./finding.js";
import { measuresDrawn, measuresListed } from "./measures.js";
import { criteriaLabel, IN_WORDS, verdict } from "./verdicts.js";
import { siteZones, ZONE_OPACITY, zoneEntries, zonesInBrief } from "./zones.js";

/** @import { Drawing, Geometry } from "../map/overlay.js" */

/** @typedef {Schemas["SiteAssessment"]} Answer */
/** @typedef {Pick<Schemas["Finding"], "individual_risk" | "societal_risk" | "worst_kilometre" | "verdict">} Risks */
/** @typedef {{ geometry: Geometry, properties: { layer: string, name: string, distance_m: number } }} MapFeature */

const TODAY = "#8a9096";
const KILOMETRE = "#45106e";

/**
 * Return the finding with all the measures, unless none of them could be taken.
 * @param {Answer} answer
 */
function withMeasures({ measures, with_measures: together }) {
  return measures.some((one) => !one.measure?.not_taken) ? together : null;
}

/** @param {Answer} answer */
function lead(answer) {
  const { judged_by: judgedBy } = answer;
  const after = withMeasures(answer);
  const last = after ?? answer;
  let by = judgedBy?.title ?? answer.criteria.name;
  if (judgedBy?.foreign) by += ", which are a foreign yardstick here";
  const text = `By ${by}, the risk ${after ? "with the measures " : ""}is ${IN_WORDS[last.verdict]}.`;
  const notes = [
    after?.measure?.raises_risk && "The measures raise a part of the risk, as is told below.",
    judgedBy?.individual_note && `The line for individual risk is ${judgedBy.individual_note}.`,
    judgedBy?.societal_note && `The line for societal risk is ${judgedBy.societal_note}.`,
    after && after.verdict !== answer.verdict && `Without the measures it is ${IN_WORDS[answer.verdict]}.`,
  ];
  return [finding(text, last.verdict), paragraph(notes.filter(Boolean).join(" "))];
}

/** @param {Answer} answer */
function risksInWords(answer) {
  const { individual_risk, societal_risk } = withMeasures(answer) ?? answer;
  const limit = Math.min(...answer.criteria.individual.map((line) => line.limit));
  return [
    `For one person who is always on the worst spot, the chance of being killed is ` +
      `${chanceAYear(individual_risk.highest_per_year, { figure: true })}. Up to ${chanceAYear(limit)} is acceptable.`,
    `The plan holds ${whole(answer.people.day)} people by day and ${whole(answer.people.night)} by night. ` +
      `Among them, accidents are expected to cause ${deathsAYear(societal_risk.expected_fatalities_per_year)}.`,
  ];
}

/** @param {Risks} risks */
function acceptableBeyond({ individual_risk: { acceptable_beyond_m: metres } }) {
  if (metres === null) return "nowhere";
  return metres ? `beyond ${whole(metres)} m` : "everywhere";
}

/** @param {Answer} answer */
function risksTable(answer) {
  const after = withMeasures(answer);
  const states = after ? [answer, after] : [answer];
  /** @type {Record<string, (risks: Risks) => unknown>} */
  const rows = {
    "Individual risk": (one) => verdict(one.individual_risk.verdict),
    "Highest on the site, a year": (one) => oneIn(one.individual_risk.highest_per_year),
    [`Acceptable, from ${answer.individual_risk.measured_from}`]: acceptableBeyond,
    "Societal risk of the plan’s own people": (one) => verdict(one.societal_risk.verdict),
    "Expected fatalities a year": (one) => figure(one.societal_risk.expected_fatalities_per_year),
  };
  if (answer.worst_kilometre) {
    rows["Societal risk of the worst kilometre"] = (one) => verdict(one.worst_kilometre?.after.verdict);
  }
  return table(
    "What the verdict rests on",
    after ? ["", ">No measures", ">With them"] : ["", ">"],
    Object.entries(rows).map(([name, cell]) => [name, ...states.map(cell)]),
  );
}

/**
 * @param {Answer} answer
 * @param {Schemas["CriteriaLine"][]} lines
 */
function limits({ criteria, judged_by }, lines) {
  return [{ ...criteria, name: criteriaLabel(judged_by, "societal"), lines }];
}

/** @param {Answer} answer */
function kilometreShown(answer) {
  const kilometre = answer.worst_kilometre;
  if (!kilometre) return null;
  const states = [
    { name: "Today", risk: kilometre.before, colour: TODAY, dashes: "dashed" },
    { name: "With the plan", risk: kilometre.after, colour: INK },
  ];
  const after = withMeasures(answer)?.worst_kilometre;
  if (after) {
    const name = after.name === kilometre.name ? "With the measures" : `With the measures, on ${after.name}`;
    states.push({ name, risk: after.after, colour: SERIES[2] });
  }
  const rows = states.map(({ name, risk }) => [
    name,
    figure(risk.expected_fatalities_per_year),
    risk.ratio_to_limit === null ? "–" : percentage(risk.ratio_to_limit),
    verdict(risk.verdict),
  ]);
  const curves = states.map(({ risk, ...style }) => ({ curve: risk.fn_curve, ...style }));
  return [
    element("h3", `The worst kilometre: ${withTown(kilometre)}`),
    paragraph(after ? `${after.summary} That counts the measures.` : kilometre.summary),
    table("", ["All who live by it", ">Deaths a year", ">Against the lowest line", ">Verdict"], rows),
    fnPlot("FN curves of the worst kilometre", curves, limits(answer, kilometre.lines)),
  ];
}

/** @param {Answer} answer */
function curvesPlot(answer) {
  const after = withMeasures(answer);
  const curves = [{ curve: answer.societal_risk.fn_curve, colour: INK, name: after ? "No measures" : "The site" }];
  if (after) curves.push({ curve: after.societal_risk.fn_curve, colour: SERIES[2], name: "With the measures" });
  return fnPlot("FN curve of the plan’s own people", curves, limits(answer, answer.criteria.societal));
}

/**
 * @param {Answer} answer
 * @returns {Drawing}
 */
function drawingOf(answer) {
  const features = /** @type {MapFeature[]} */ (answer.map?.features ?? []);
  const zones = features.filter(({ properties }) => properties.layer === "zone");
  const shapes = zones.map(({ geometry }) => shape(geometry, ZONES, { opacity: ZONE_OPACITY, width: 0 }));
  const entries = zoneEntries(zones.map(({ properties }) => properties));
  if (answer.worst_kilometre) {
    shapes.push(shape(answer.worst_kilometre.geometry, KILOMETRE, { width: 5 }));
    entries.unshift([KILOMETRE, "The worst kilometre"]);
  }
  const measures = measuresDrawn(answer);
  return {
    shapes: [...shapes, ...measures.shapes],
    key: {
      title: zones.length ? "The site, and the zones close to it" : "The site",
      entries: [...measures.entries, ...entries],
    },
  };
}

/**
 * @param {Answer} answer
 * @param {import("../api.js").Call} call
 * @param {Geometry[]} outlines These are the site's areas.
 */
export function siteAssessed(answer, call, outlines) {
  const notTaken = answer.measures.filter((one) => one.measure?.not_taken);
  const setback = answer.smallest_setback;
  const drivers = answer.societal_risk.drivers.slice(0, 5).map((one) => [titled(one.scenario), percent(one.share)]);
  const sources = answer.sources.map((one) => [one.name, figure(one.societal_risk.expected_fatalities_per_year)]);
  const content = [
    element("h2", answer.name),
    lead(answer),
    notTaken.map((one) => element("p.warning", element("strong", `Not taken: ${one.name}. `), one.measure?.not_taken)),
    risksInWords(answer).map(paragraph),
    setback?.outcome !== "not needed" && paragraph(setback?.summary),
    paragraph(zonesInBrief(answer)),
    risksTable(answer),
    downloads(call, { Report: "html", "Download the site file": "toml", "Its map, as GeoJSON": "geojson" }),
    measuresListed(answer),
    kilometreShown(answer),
    siteZones(answer),
    element("h3", "How sure this is"),
    paragraph(answer.sensitivity.summary),
    caveats(answer),
    curvesPlot(answer),
    distancePlot({ ...answer, with_measures: withMeasures(answer) }),
    table("What drives the risk", ["Scenario", ">Share"], drivers),
    folded("Each road or line", table("", ["Source", ">Fatalities a year"], sources)),
  ];
  return { content, drawing: { ...drawingOf(answer), focus: outlines } };
}

// This module shows the assessment of a site.

import { downloads } from "../core/outlet.js";
import { element, folded, table } from "../dom.js";
import { figure, percent, titled, whole } from "../format.js";
import { INK, SERIES } from "../map/colours.js";
import { distancePlot, fnPlot } from "../plots/risk.js";
import { caveats, verdict } from "./caveats.js";

/** @typedef {Pick<Schemas["Finding"], "individual_risk" | "societal_risk">} Risks */

const PLAINLY = {
  acceptable: "acceptable",
  alarp: "tolerable only if it is made as low as reasonably practicable",
  intolerable: "intolerable",
};

/** @param {Risks} risks */
function acceptableBeyond({ individual_risk: { acceptable_beyond_m: metres } }) {
  return metres === null ? "never" : `${whole(metres)} m`;
}

/** @param {Schemas["SiteAssessment"]} answer */
function risksTable(answer) {
  const after = answer.with_measures;
  const states = after ? [answer, after] : [answer];
  /** @type {Record<string, (risks: Risks) => unknown>} */
  const rows = {
    "Individual risk": (one) => verdict(one.individual_risk.verdict),
    "Highest on the site, a year": (one) => figure(one.individual_risk.highest_per_year),
    [`Acceptable from ${answer.individual_risk.measured_from} beyond`]: acceptableBeyond,
    "Societal risk": (one) => verdict(one.societal_risk.verdict),
    "Expected fatalities a year": (one) => figure(one.societal_risk.expected_fatalities_per_year),
  };
  return table(
    "",
    after ? ["", ">No measures", ">With them"] : ["", ">"],
    Object.entries(rows).map(([name, cell]) => [name, ...states.map(cell)]),
  );
}

/** @param {Schemas["SiteAssessment"]} answer */
function curvesPlot({ societal_risk, with_measures: after, criteria }) {
  const curves = [{ curve: societal_risk.fn_curve, colour: INK, name: after ? "No measures" : "The site" }];
  if (after) curves.push({ curve: after.societal_risk.fn_curve, colour: SERIES[2], name: "With the measures" });
  return fnPlot("FN curve", curves, [{ ...criteria, name: "", lines: criteria.societal }]);
}

/** @param {Schemas["Finding"]} finding */
function measureRow({ name, measure, societal_risk, verdict: own }) {
  if (measure?.not_taken) return [name, "–", "not taken"];
  return [name, figure(societal_risk.expected_fatalities_per_year), verdict(own)];
}

/**
 * @param {Schemas["SiteAssessment"]} answer
 * @param {import("../api.js").Call} call
 */
export function siteAssessed(answer, call) {
  const last = answer.with_measures ?? answer;
  const notTaken = answer.measures.filter((one) => one.measure?.not_taken);
  const subject = notTaken.length < answer.measures.length ? "With the measures, the risk" : "The risk";
  const summaries = [last.worst_kilometre?.summary, answer.smallest_setback?.summary, answer.sensitivity.summary];
  const drivers = answer.societal_risk.drivers.slice(0, 5).map((one) => [titled(one.scenario), percent(one.share)]);
  const sources = answer.sources.map((one) => [one.name, figure(one.societal_risk.expected_fatalities_per_year)]);
  return [
    element("h2", answer.name),
    element(`p.verdict.${last.verdict}`, `${subject} is ${PLAINLY[last.verdict]}.`),
    notTaken.map((one) => element("p.warning", element("strong", `Not taken: ${one.name}. `), one.measure?.not_taken)),
    risksTable(answer),
    summaries.map((summary) => summary && element("p", summary)),
    downloads(call, { Report: "html", "Download the site file": "toml" }),
    caveats(answer),
    curvesPlot(answer),
    distancePlot(answer),
    table("Each measure alone", ["Measure", ">Fatalities a year", ">Verdict"], answer.measures.map(measureRow)),
    table("What drives the risk", ["Scenario", ">Share"], drivers),
    folded("Each road or line", table("", ["Source", ">Fatalities a year"], sources)),
  ];
}

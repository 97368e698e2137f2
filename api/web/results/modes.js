// This module compares a yearly tonnage by road, rail and water.

import { downloads } from "../core/outlet.js";
import { element, list, swatch, table } from "../dom.js";
import { figure, titled, whole } from "../format.js";
import { INK, SERIES } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { fnPlot } from "../plots/risk.js";
import { deathsAYear } from "../wording.js";
import { caveats } from "./caveats.js";
import { finding } from "./finding.js";

/** @typedef {Schemas["ModeOption"]} Option */

/** @type {Record<string, string>} */
const COLOURS = { road: SERIES[1], rail: INK, waterway: SERIES[0] };
/** @type {Record<string, string>} */
const VEHICLES = { road: "lorry", rail: "wagon", waterway: "vessel" };

/** @param {Option} option */
function loads({ mode, legs }) {
  const mainLeg = legs.find((leg) => leg.mode === mode) ?? legs[0];
  return `${whole(mainLeg.vehicles_per_year)} by ${VEHICLES[mode]}`;
}

/** @param {Option} option */
function riskInWords({ mode, expected_fatalities_per_year: risk }) {
  return `by ${mode}, ${risk === null ? "a number that is not known" : deathsAYear(risk, { figure: false })}`;
}

/** @param {Option[]} options */
function modesTable(options) {
  /** @type {Record<string, (option: Option) => string>} */
  const rows = { "Expected fatalities": (option) => figure(option.expected_fatalities_per_year) };
  if (options.some((option) => option.expected_fatalities_by_group?.road_users)) {
    rows["Of those, beside the line"] = (option) => figure(option.expected_fatalities_by_group?.neighbours);
    rows["Of those, in other road vehicles"] = (option) => figure(option.expected_fatalities_by_group?.road_users);
  }
  rows["Harm to nature, m²"] = (option) => figure(option.expected_harm_m2_per_year);
  rows["TRANS score, mean"] = (option) => figure(option.trans_score);
  rows["Loads"] = loads;
  rows["Accident rates"] = (option) => (option.assumed_rates.length ? "assumed" : "sourced");
  const compared = table(
    "",
    ["A year", ...options.map(({ mode }) => `>${titled(mode)}`)],
    Object.entries(rows).map(([name, cell]) => [name, ...options.map(cell)]),
  );
  options.forEach(({ mode }, index) =>
    compared?.querySelectorAll("th")[index + 1].prepend(swatch(COLOURS[mode], "dot")),
  );
  return compared;
}

/** @param {Option[]} options */
function drawingOf(options) {
  const shapes = options.flatMap(({ mode, legs }) =>
    legs.map((leg) => {
      const style = leg.mode === mode ? { width: 6 } : { width: 3, dashed: true };
      return shape(leg.route.geometry, COLOURS[mode], style);
    }),
  );
  const entries = options.map(({ mode }) => [COLOURS[mode], titled(mode)]);
  const hasRoadLeg = options.some(({ mode, legs }) => legs.some((leg) => leg.mode !== mode));
  if (hasRoadLeg) entries.push([INK, "A leg by road", "dotted"]);
  return { shapes, key: { title: "Modes", entries }, focus: shapes.map(({ geometry }) => geometry) };
}

/**
 * @param {Schemas["ModeComparison"]} answer
 * @param {import("../api.js").Call} call
 */
export function modesCompared(answer, call) {
  const options = answer.options.filter((option) => option.legs.length);
  const impossible = answer.options.filter((option) => option.unavailable);
  const curves = options.map(({ mode, fn_curve }) => ({ curve: fn_curve, colour: COLOURS[mode], name: titled(mode) }));
  const content = [
    element("h2", `${figure(answer.tonnes_per_year)} tonnes a year`),
    finding(answer.summary),
    options.length > 0 && [element("p", "Accidents are expected to cause:"), list(options.map(riskInWords))],
    element("p.quiet", `Carrying ${answer.cargo}.`),
    modesTable(options),
    impossible.map((option) => element("p", `Not possible by ${option.mode}. ${option.unavailable}`)),
    downloads(call, { Report: "html" }),
    caveats(answer),
    fnPlot("FN curves", curves),
    element("h3", "Left out"),
    list(answer.left_out),
  ];
  return { content, drawing: drawingOf(options) };
}

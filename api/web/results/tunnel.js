// This module compares the categories of one tunnel: the risk in it, the risk on the way round, and their sum.

import { downloads } from "../core/outlet.js";
import { change, drop, get, has } from "../core/state.js";
import { button, element, folded, list, table } from "../dom.js";
import { figure, titled, whole } from "../format.js";
import { INK, SERIES } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { chart } from "../plots/chart.js";
import { fnPlot } from "../plots/risk.js";
import { counted, deathsAYear, listedNames } from "../wording.js";
import { caveats } from "./caveats.js";
import { finding, paragraph } from "./finding.js";
import { whoBearsIt } from "./journey.js";
import { losersDrawn, losersListed } from "./losers.js";

/** @import { StudyMap } from "../map/map.js" */

/** @typedef {Schemas["TunnelCategories"]} Answer */
/** @typedef {Schemas["CategoryRisk"]} Category */

const PARTS = /** @type {const} */ ([
  { name: "in_tunnel", title: "In the tunnel", colour: INK },
  { name: "on_approaches", title: "On its approaches", colour: "#9aa2ab" },
  { name: "on_diversion", title: "On the diversion", colour: SERIES[2] },
]);
const DASHES = ["line", "dashed", "dotted"];

/** @param {number | null} value */
const figureIfKnown = (value) => (value === null ? "unknown" : figure(value));

/**
 * Return whether every category has a sum. One has none if a way round that it needs leaves the map.
 * @param {Category[]} categories
 */
function areComparable(categories) {
  return categories.every((one) => one.expected_fatalities_per_year !== null);
}

/**
 * @param {Answer} answer
 * @param {Category} picked
 */
function categoriesTable({ categories, lowest_risk, tunnel }, picked) {
  const rows = categories.map((one) => {
    const remarks = [one.category === lowest_risk && "lowest", one.category === tunnel?.category_today && "today"];
    const title = element(
      "span",
      element("span.unseen", "Category "),
      one.category,
      element("span.quiet.remark", remarks.filter(Boolean).join(", ")),
    );
    const pick = () => change({ category: one.category });
    return [
      button([{ ariaPressed: String(one === picked) }, title], pick, ".row"),
      ...PARTS.map(({ name }) => figureIfKnown(one[name])),
      element("strong", figureIfKnown(one.expected_fatalities_per_year)),
    ];
  });
  return table(
    "Expected deaths a year. Pick a category",
    ["Category", ">Tunnel", ">Approach", ">Diversion", ">Sum"],
    rows,
  );
}

/** @param {Answer} answer */
function sumsPlot({ categories }) {
  const sums = categories.map((one) => PARTS.reduce((sum, { name }) => sum + (one[name] ?? 0), 0));
  if (!areComparable(categories) || !Math.max(...sums)) return null;
  /** @type {[number, string][]} */
  const ticks = categories.map(({ category }, index) => [index + 0.5, category]);
  const plot = chart(
    "The risk under each category",
    { label: "Category", from: 0, to: categories.length, ticks },
    { label: "Expected deaths a year", from: 0, to: 1.1 * Math.max(...sums) },
    190,
  );
  for (const [index, one] of categories.entries()) {
    // The tallest bar is drawn first, and each lower one covers its foot.
    let top = sums[index];
    for (const { name, title, colour } of PARTS.toReversed()) {
      plot.bar([index + 0.2, index + 0.8], top, colour, title, () => change({ category: one.category }));
      top -= one[name] ?? 0;
    }
  }
  return plot.done();
}

/**
 * Categories that bar the same cargoes have the same curve, so they share one.
 * @param {Answer} answer
 */
function curvesPlot({ categories }) {
  const isWhole = areComparable(categories);
  const barred = (/** @type {Category} */ one) => String(one.diverted_cargoes);
  const curves = [...new Set(categories.map(barred))].map((cargoes, index) => {
    const alike = categories.filter((one) => barred(one) === cargoes);
    const name = listedNames(alike.map((one) => one.category));
    const curve = isWhole ? alike[0].fn_curve : alike[0].fn_curve_in_tunnel;
    return { curve, colour: SERIES[index], name, dashes: DASHES[index % DASHES.length] };
  });
  return fnPlot(isWhole ? "FN curves, tunnel and diversion together" : "FN curves of the tunnel alone", curves);
}

/** @param {Category} one */
function categoryInWords({ expected_fatalities_per_year: sum, diverted_per_year, diverted_cargoes, extra_minutes }) {
  const sentences = ["Its risk is unknown, as the way round leaves the map."];
  if (sum !== null) sentences[0] = `Accidents are expected to cause ${deathsAYear(sum)}.`;
  if (!diverted_cargoes.length) return `${sentences[0]} No transport has to go round.`;
  const cargoes = listedNames(diverted_cargoes.map((cargo) => cargo.replaceAll("-", " ")));
  sentences.push(`It sends ${counted(diverted_per_year, "transport")} a year round: ${cargoes}.`);
  if (extra_minutes !== null) {
    sentences.push(`Each takes ${Math.abs(extra_minutes).toFixed(1)} minutes ${extra_minutes < 0 ? "less" : "more"}.`);
  }
  return sentences.join(" ");
}

/** @param {Answer} answer */
function groundsFolded({ cargoes, diversions, limits }) {
  const loads = cargoes.map((one) => [
    titled(one.cargo),
    `${whole(one.transports_per_year)}${one.origin === "returning" ? " (assumed)" : ""}`,
    one.barred_from ?? "never",
    figure(one.through_tunnel),
    figureIfKnown(one.diverted),
  ]);
  const ways = diversions.map((one) => [
    listedNames(one.roads),
    whole(one.transports_per_year),
    one.extra_km.toFixed(1),
  ]);
  return [
    folded("Each cargo", table("", ["Cargo", ">A year", ">Barred from", ">Deaths, through", ">Deaths, round"], loads)),
    ways.length > 0 && folded("The ways round", table("", ["Roads", ">A year, under E", ">Extra km"], ways)),
    folded("What the model leaves out", list(limits)),
  ];
}

/**
 * @param {Answer} answer
 * @param {Category} picked
 */
function drawingOf({ tunnel, diversions, approaches }, picked) {
  const people = losersDrawn(picked.losers_and_gainers);
  const [inTunnel, onApproaches, round] = PARTS;
  const lines = [
    ...diversions.map(({ geometry }) => shape(geometry, round.colour, { width: 4 })),
    shape(approaches, onApproaches.colour, { width: 4 }),
    shape(tunnel?.geometry ?? null, inTunnel.colour, { width: 7 }),
  ];
  const entries = [[inTunnel.colour, "the tunnel"]];
  if (approaches) entries.push([onApproaches.colour, "its approaches"]);
  if (diversions.length) entries.push([round.colour, "the ways round"]);
  return {
    shapes: [...people.shapes, ...lines],
    key: { title: `Category ${picked.category}, against today`, entries: [...entries, ...people.entries] },
    focus: lines.map((line) => line.geometry),
  };
}

/**
 * @param {Answer} answer
 * @param {import("../api.js").Call} call
 * @param {StudyMap} map
 */
export function categoriesCompared(answer, call, map) {
  const { categories, tunnel } = answer;
  const named = (/** @type {string | null} */ letter) => categories.find((one) => one.category === letter);
  if (has("category") && !named(get("category"))) drop("category");
  const picked = named(get("category")) ?? named(answer.lowest_risk) ?? categories[0];
  const [opening, ...rest] = answer.paragraphs;
  const heading = tunnel && element("h2", `${tunnel.name}, ${whole(tunnel.length_m)} m`);
  if (!picked) return { content: [heading, finding(answer.summary), caveats(answer)] };
  const people = picked.losers_and_gainers;
  const content = [
    heading,
    finding(opening),
    rest.map(paragraph),
    categoriesTable(answer, picked),
    downloads(call, { Report: "html" }),
    element("h3", `Under category ${picked.category}`),
    paragraph(categoryInWords(picked)),
    whoBearsIt(picked.expected_fatalities_by_group),
    people && !answer.paragraphs.some((text) => text.includes(people.summary)) && paragraph(people.summary),
    losersListed(people, map),
    caveats(answer),
    sumsPlot(answer),
    curvesPlot(answer),
    groundsFolded(answer),
  ];
  return { content, drawing: drawingOf(answer, picked) };
}

// This module shows a what-if or a recommendation: before and after, on the map and in figures.

import { downloads } from "../core/outlet.js";
import { change as changeState, drop, get, has } from "../core/state.js";
import { button, element, folded, list, table } from "../dom.js";
import { change, figure, percent, titled, whole } from "../format.js";
import { INK, LESS, MORE, SERIES } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { chart } from "../plots/chart.js";
import { fnPlot } from "../plots/risk.js";
import { chanceAYear, oneIn, withTown } from "../wording.js";
import { caveats } from "./caveats.js";
import { finding, paragraph } from "./finding.js";
import { losersDrawn, losersListed } from "./losers.js";

/** @import { Pin } from "../map/overlay.js" */

/** @typedef {Schemas["WhatIf"] | Schemas["Recommendation"]} Decision */

const WIDTHS = [9, 6, 3.5, 2];

/** @param {Decision} answer */
function difference({ difference: pieces, losers_and_gainers }) {
  const perKm = (/** @type {Schemas["Difference"]} */ one) => (Math.abs(one.after - one.before) / one.length_m) * 1000;
  const top = Math.floor(Math.log10(pieces.reduce((most, one) => Math.max(most, perKm(one)), 0)));
  const step = (/** @type {Schemas["Difference"]} */ one) => top - Math.floor(Math.log10(perKm(one)));
  const drawn = pieces.filter((one) => step(one) < WIDTHS.length).reverse();
  const people = losersDrawn(losers_and_gainers);
  const bands = WIDTHS.map((_, index) => [
    "#59636e",
    `by over ${chanceAYear(10 ** (top - index))}`,
    `wide${index}`,
    `1e${top - index}`,
  ]).filter((_, index) => drawn.some((one) => step(one) === index));
  const entries = [...people.entries];
  if (drawn.length) entries.push([MORE, "more from this line"], [LESS, "less from this line"], ...bands);
  return {
    focus: drawn.map((one) => one.geometry),
    shapes: [
      ...people.shapes,
      ...drawn.map((one) => shape(one.geometry, one.after > one.before ? MORE : LESS, { width: WIDTHS[step(one)] })),
    ],
    key: { title: "Change in expected deaths on a kilometre", entries },
  };
}

/** @param {Schemas["RecommendedNetwork"]} recommended */
function network({ cargo, roads }) {
  const entries = [[SERIES[2], titled(cargo)]];
  if (roads.some((road) => road.access_only)) entries.push([INK, "access only"]);
  return {
    focus: roads.map((road) => road.geometry),
    shapes: roads.map(({ geometry, access_only }) =>
      access_only ? shape(geometry, INK, { width: 2 }) : shape(geometry, SERIES[2], { width: 6 }),
    ),
    key: { title: "Recommended roads", entries },
  };
}

/** @param {Schemas["Recommendation"]} answer */
function stepsPlot({ steps, floor_fatalities_per_year: floor }) {
  const points = steps.map((step) => [step.most_closures, step.expected_fatalities_per_year]);
  const most = Math.max(...points.map(([, risk]) => risk));
  const plot = chart(
    "The gain for each number of closures",
    { label: "Closures, at most", from: 0, to: steps.length - 1, whole: true },
    { label: "Fatalities a year", from: 0, to: 1.1 * most },
    180,
  );
  plot.line(points, LESS, { name: "The best found" });
  plot.line(
    [
      [0, floor],
      [steps.length, floor],
    ],
    INK,
    { name: "If all took the least-risk route", dashes: "dotted" },
  );
  points.forEach((point) => plot.dot(point, LESS));
  return plot.done();
}

/**
 * Return how many accidents a year kill at least so many.
 * @param {Schemas["FnCurve"]} curve
 * @param {number} least
 */
function killingAtLeast({ fatalities, frequency }, least) {
  return frequency[fatalities.findIndex((count) => count >= least)] ?? 0;
}

/** @param {Decision} answer */
function figures({ before, after }) {
  /** @type {Record<string, (outcome: Schemas["Outcome"]) => number | null>} */
  const rows = { "Expected fatalities a year": (one) => one.expected_fatalities_per_year };
  if (before.expected_fatalities_by_group.road_users || after.expected_fatalities_by_group.road_users) {
    rows["Of those, beside the road"] = (one) => one.expected_fatalities_by_group.neighbours;
    rows["Of those, in other vehicles"] = (one) => one.expected_fatalities_by_group.road_users;
  }
  rows["Accidents a year with 10+ deaths"] = (one) => killingAtLeast(one.fn_curve, 10);
  for (const [index, contour] of before.contours.entries()) {
    const level = oneIn(contour.individual_risk_per_year);
    rows[`Residents at ${level} a year or worse`] = (one) => Math.round(one.contours[index].people_inside.night);
  }
  rows["TRANS score × km"] = (one) => one.trans_score_km;
  rows["Hours driven a year"] = (one) => one.hours_per_year;
  rows["Kilometres driven a year"] = (one) => one.km_per_year;
  const pairs = Object.entries(rows)
    .map(([name, value]) => ({ name, was: value(before), now: value(after) }))
    .filter(({ was, now }) => was || now);
  return table(
    "Before and after",
    ["", ">Before", ">After", ">Change"],
    pairs.map(({ name, was, now }) => [name, figure(was), figure(now), change(was, now)]),
  );
}

/** @param {Schemas["RecommendedNetwork"]} recommended */
function roadsFolded({ roads, length_km }) {
  const rows = roads.map((road) => [
    road.access_only ? `${road.name} (access only)` : road.name,
    (road.length_m / 1000).toFixed(1),
    whole(road.trips_per_year),
  ]);
  return folded(`${roads.length} roads, ${length_km.toFixed(1)} km`, table("", ["Road", ">km", ">Trips a year"], rows));
}

/**
 * List the districts whose risk changes: the first four and the last four, if there are many.
 * @param {Schemas["District"][]} districts
 */
function districtsTable(districts) {
  let moved = districts.filter((district) => district.trend !== "stays");
  if (moved.length > 8) moved = [...moved.slice(0, 4), ...moved.slice(-4)];
  const rows = moved.map(({ name, before, after }) => [name, figure(before), figure(after), change(before, after)]);
  const netted = element("p.quiet", "These are expected deaths a year. Within a district, gains offset losses.");
  return (
    rows.length > 0 && folded("By district", netted, table("", ["District", ">Before", ">After", ">Change"], rows))
  );
}

/** @param {Schemas["Reroute"][]} reroutes */
function reroutesFolded(reroutes) {
  const passing = reroutes.filter((reroute) => reroute.passes);
  const items = reroutes.map((reroute) => {
    const way = reroute.takes.join(", ") || "a shorter way";
    return [
      element("strong", `${reroute.name}: ${reroute.passes ? "passes" : "fails"}. `),
      `${reroute.reason} It goes by ${way}, which is ` +
        `${Math.abs(reroute.deviation_km).toFixed(1)} km ${reroute.deviation_km < 0 ? "shorter" : "longer"} than the ` +
        `most direct route. For a small gain in safety, ${reroute.allowed_km.toFixed(1)} km more is allowed.`,
    ];
  });
  return folded(
    `${passing.length} of ${reroutes.length} reroutes pass the US federal test (49 CFR 397.71)`,
    list(items),
  );
}

/** @param {Decision} answer */
function surenessText({ sureness, difference: pieces, risk_reduction_by_rates: byRates }) {
  if (!sureness || !pieces.length) return "";
  let varied = "the flows, the people and the accident rates";
  if (Object.keys(byRates).length > 1)
    varied = "the flows, the people, the accident rates and the table that they come from";
  return `The risk falls in ${percent(sureness.helps)} of ${sureness.draws} draws of ${varied}.`;
}

/**
 * Return the map that is picked, with buttons that pick another and the roads that it shows.
 * @param {Decision} answer
 */
function pickedMap(answer) {
  const networks = "networks" in answer ? answer.networks : [];
  const views = [
    ...networks.map((own) => ({ title: titled(own.cargo), draw: () => network(own), own })),
    { title: "Where the risk moves", draw: () => difference(answer), own: null },
  ];
  if (has("drawn") && !views[Number(get("drawn"))]) drop("drawn");
  const picked = views[Number(get("drawn"))];
  const buttons = views.map((view, index) =>
    button([{ ariaPressed: String(view === picked) }, view.title], () => changeState({ drawn: index || null })),
  );
  const closures = "closures" in answer ? answer.closures : [];
  /** @type {Pin[]} */
  const pins = closures.map((one) => ({
    point: [one.lon ?? 0, one.lat ?? 0],
    kind: ".ban",
    title: `Close ${one.name}`,
  }));
  const drawing = picked.draw();
  const changed = "changes" in answer ? answer.changes.map((one) => one.geometry) : [];
  const outlines = changed.map((geometry) => shape(geometry, INK, { width: 2, dashed: true }));
  const declined = "best_declined" in answer && answer.best_declined;
  if (declined) {
    outlines.push(shape(declined.geometry, INK, { width: 3, dashed: true }));
    drawing.key.entries.push([INK, `not advised: ${declined.name}`, "dotted"]);
  }
  if (changed.some(Boolean)) drawing.key.entries.push([INK, "what was changed", "dotted"]);
  return {
    content: [
      views.length > 1 && element("div.buttons", { role: "group", ariaLabel: "On the map" }, buttons),
      picked.own && roadsFolded(picked.own),
    ],
    drawing: { ...drawing, shapes: [...drawing.shapes, ...outlines], focus: [...drawing.focus, ...changed], pins },
  };
}

/** @param {Schemas["ChangeMade"][]} changes */
function changesMade(changes) {
  const items = changes.map(({ description, notes }) => [`${description}. `, element("span.quiet", notes.join(" "))]);
  return [element("h3", "What was changed"), list(items)];
}

/** @param {Decision} answer */
function tripsFolded({ trips }) {
  const rows = trips.map((one) => [
    one.trip,
    change(one.expected_fatalities_before, one.expected_fatalities_after),
    change(one.duration_before_s, one.duration_after_s),
  ]);
  return rows.length > 0 && folded("Each trip", table("", ["Trip", ">Risk", ">Time"], rows));
}

/**
 * @param {Decision} answer
 * @param {import("../api.js").Call} call
 * @param {import("../map/map.js").StudyMap} studyMap
 */
export function decisionShown(answer, call, studyMap) {
  const { before, after } = answer;
  const map = pickedMap(answer);
  const [opening, ...rest] = answer.paragraphs;
  const scores = "trans" in answer ? answer.trans : [];
  const scoreRows = scores.map((one) => [one.name, one.before?.score ?? "–", one.after.score]);
  const worstPlaces = after.hotspots.map((spot) => [withTown(spot), figure(spot.expected_fatalities_per_km_year)]);
  const content = [
    element("h2", "changes" in answer ? "With the changes" : "The advice"),
    finding(opening),
    rest.map(paragraph),
    paragraph(surenessText(answer)),
    "changes" in answer && changesMade(answer.changes),
    map.content,
    losersListed(answer.losers_and_gainers, studyMap),
    figures(answer),
    downloads(call, { Report: "html", Excel: "xlsx", GeoPackage: "gpkg" }),
    caveats(answer),
    "steps" in answer && answer.steps.length > 1 && before.expected_fatalities_per_year > 0 && stepsPlot(answer),
    fnPlot("FN curves", [
      { curve: before.fn_curve, colour: "#8a9096", name: "Before", dashes: "dashed" },
      { curve: after.fn_curve, colour: LESS, name: "After" },
    ]),
    districtsTable(answer.districts),
    tripsFolded(answer),
    scores.length > 0 && folded("TRANS scores that move", table("", ["Road", ">Before", ">After"], scoreRows)),
    answer.reroutes.length > 0 && reroutesFolded(answer.reroutes),
    folded("The worst places afterwards", table("", ["Place", ">Fatalities per km and year"], worstPlaces)),
  ];
  return { content, drawing: map.drawing };
}

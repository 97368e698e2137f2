// This module shows routes side by side: on the map, in a table and in plots. All else is about the one that is picked.

import { change as changeState, drop, get, has } from "../core/state.js";
import { button, element, folded, list, table } from "../dom.js";
import { change, figure, NOBODY, percent } from "../format.js";
import { BANS } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { alongPlot, tradeOffPlot } from "../plots/routes.js";
import { oneIn, placeInWords } from "../wording.js";
import { banPins, roadsFolded, whoBearsIt } from "./journey.js";
import { explained } from "./terms.js";

/** @import { Drawing } from "../map/overlay.js" */

const MOST_PLACES = 10;

/**
 * @typedef {object} Entry This is one of the routes that are shown.
 * @property {Schemas["Route"]} route
 * @property {string} name
 * @property {string} colour
 * @property {string} mark This is on its badge, and in the address when it is picked.
 * @property {string} [choice] The service knows it by this name.
 * @property {boolean} [dashed]
 */

/** @param {Entry[]} entries */
export function pickedOf(entries) {
  const picked = entries.find((entry) => entry.mark === get("route"));
  if (has("route") && !picked) drop("route");
  return picked ?? entries[0];
}

/** @param {Schemas["Route"]} route */
function transNote({ trans_score, trans_stand_ins }) {
  const standIns = Object.entries(trans_stand_ins).map(([cargo, category]) => `${cargo} is scored as ${category}.`);
  const text =
    "The TRANS score is a mean over the route's stretches, with all the dangerous goods that pass there, " +
    "so a longer route can score lower.";
  return trans_score !== null && element("p.quiet.small", explained([text, ...standIns].join(" ")));
}

/**
 * @param {Entry} entry
 * @param {string} [objective]
 */
export function routeDetails({ route, name }, objective) {
  const places = route.vulnerable_places;
  const rows = [
    ["Chance of an accident", oneIn(route.accident_probability)],
    ["Worst case, deaths", figure(route.worst_case_fatalities)],
    ["People within reach", figure(route.people_exposed)],
    ["Vulnerable places within reach", route.people_exposed === null ? "–" : places.length],
    ["Harm to nature, m²", figure(route.expected_harm_m2)],
    ["TRANS score, mean", figure(route.trans_score)],
  ];
  if (objective === "trans")
    rows.push(["This load’s TRANS score × km, which is made least", figure(route.objective_value)]);
  const stretches = route.worst_stretches.map((one) => [one.name, (one.from_m / 1000).toFixed(1), percent(one.share)]);
  return [
    table(name, ["One transport", ">"], rows),
    transNote(route),
    table("Its worst stretches", ["Road", ">At km", ">Share of risk"], stretches),
    places.length > 0 && folded("The nearest vulnerable places", list(places.slice(0, MOST_PLACES).map(placeInWords))),
    roadsFolded(route),
  ];
}

/**
 * @param {Entry[]} entries
 * @param {Entry} picked
 * @param {Schemas["Route"]} base Each route's risk is set against this one's.
 */
export function routesTable(entries, picked, base) {
  const rows = entries.map((entry, index) => {
    const { route } = entry;
    const badge = element("span.pin", entry.mark);
    badge.style.background = entry.colour;
    const pick = () => changeState({ route: index ? entry.mark : null });
    return [
      button([{ ariaPressed: String(entry === picked) }, badge, entry.name], pick, ".row"),
      (route.duration_s / 60).toFixed(1),
      (route.length_m / 1000).toFixed(1),
      route.expected_fatalities === 0 ? "0*" : figure(route.expected_fatalities),
      change(base.expected_fatalities, route.expected_fatalities),
    ];
  });
  return [
    table("", ["One transport", ">Min", ">km", ">Expected fatalities", ">Risk"], rows),
    entries.some(({ route }) => route.expected_fatalities === 0) && element("p.quiet", `* There are ${NOBODY}.`),
    whoBearsIt(picked.route.expected_fatalities_by_group),
  ];
}

/** @param {Entry[]} entries */
export function plots(entries) {
  if (!entries.some(({ route }) => route.expected_fatalities)) return null;
  return [entries.length > 1 && tradeOffPlot(entries), alongPlot(entries)];
}

/**
 * Return the routes as the map shows them, with the one that is picked on top.
 * @param {Entry[]} entries
 * @param {Entry} picked
 * @param {Schemas["Ban"][]} bans
 * @returns {Drawing}
 */
export function drawingOf(entries, picked, bans) {
  const inOrder = [...entries.filter((one) => one !== picked).reverse(), picked];
  const shapes = inOrder.map((entry) => {
    const width = entry === picked ? 7 : 4;
    return shape(entry.route.geometry, entry.colour, {
      width: entry.dashed ? 0.7 * width : width,
      dashed: entry.dashed,
    });
  });
  const keyEntries = entries.map((one) => [one.colour, one.name, one.dashed ? "dotted" : "line"]);
  if (bans.length) keyEntries.push([BANS, "A ban", "dot"]);
  return {
    shapes,
    pins: banPins(bans),
    key: { title: "Routes", entries: keyEntries },
    focus: entries.map(({ route }) => route.geometry),
  };
}

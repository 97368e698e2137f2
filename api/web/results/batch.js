// This module shows the routes of many trips, as a row for each.

import { downloads } from "../core/outlet.js";
import { element, folded, list, table } from "../dom.js";
import { change, figure } from "../format.js";
import { counted, listedNames } from "../wording.js";
import { caveats } from "./caveats.js";
import { finding } from "./finding.js";

/**
 * Return a trip's name, and under it the ends that the table gave it.
 * @param {string} name
 * @param {{ from?: unknown, to?: unknown }} [asked]
 */
function withEnds(name, { from, to } = {}) {
  const areNamed = typeof from === "string" && typeof to === "string";
  return [name, areNamed && element("div.quiet.small", `${from} to ${to}`)];
}

/** @param {Schemas["TripResult"]} trip */
function roadsAndNotes({ trip, roads, message }) {
  return [element("strong", `${trip}: `), `by ${listedNames([...new Set(roads)])}. `, element("span.quiet", message)];
}

/**
 * @param {Schemas["Batch"]} answer
 * @param {import("../api.js").Call} call
 */
export function tripsRouted(answer, call) {
  const routed = answer.trips.filter(({ code }) => code === "ok");
  const failed = answer.trips.filter(({ code }) => code !== "ok");
  const asked = /** @type {{ trips: object[] }} */ (call.body).trips;
  const rows = routed.map((one) => [
    withEnds(one.trip, asked[answer.trips.indexOf(one)]),
    ((one.duration_s ?? 0) / 60).toFixed(1),
    ((one.length_m ?? 0) / 1000).toFixed(1),
    figure(one.expected_fatalities),
    change(one.fastest_expected_fatalities, one.expected_fatalities),
  ]);
  const content = [
    finding(`A legal route was found for ${routed.length} of ${counted(answer.trips.length, "trip")}.`),
    failed.length > 0 && list(failed.map(({ trip, message }) => [element("strong", `${trip}: `), message])),
    downloads(call, { Excel: "xlsx", CSV: "csv" }),
    caveats(answer),
    table("", ["Trip", ">Min", ">km", ">Expected fatalities", ">Against the fastest"], rows),
    routed.length > 0 && folded("Each trip’s roads and notes", list(routed.map(roadsAndNotes))),
  ];
  return { content };
}

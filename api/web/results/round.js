// This module shows a delivery round: its order, its times, and the load that falls along it.

import { downloads } from "../core/outlet.js";
import { change as changeState, drop, get, has } from "../core/state.js";
import { button, element, folded, table } from "../dom.js";
import { change, figure, percent } from "../format.js";
import { BANS, SERIES } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { chart } from "../plots/chart.js";
import { counted, deathsATrip } from "../wording.js";
import { caveats } from "./caveats.js";
import { clockTime, duration } from "./clock.js";
import { finding, paragraph } from "./finding.js";
import { banPins, bansAvoided, NAVIGATION_FILES, plannedFor, roadsFolded, whoBearsIt } from "./journey.js";

/** @typedef {Schemas["Round"]} Round */

/** @type {Record<Round["order"], string>} */
const ORDERS = {
  "proved best": "in the order below, which is proved the best",
  "best found": "in the order below, which is the best that was found",
  advised: "in the order below",
  "as given": "in your own order",
};
const EMPTY = "#59636e";

/** @param {number} metres */
const km = (metres) => (metres / 1000).toFixed(1);

/**
 * Return a time on the clock, or else the hours and minutes since the departure.
 * @param {string | null} moment
 * @param {number} seconds
 */
function timeOf(moment, seconds) {
  if (moment) return clockTime(moment);
  const minutes = Math.round(seconds / 60);
  return `+${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
}

/** @param {Round} answer */
function lead({ stops, order, duration_s, length_m, back }) {
  const what = stops.length > 1 ? `Serve the ${stops.length} stops ${ORDERS[order]}.` : `Serve ${stops[0].name}.`;
  const home = back ? `, and is back at ${clockTime(back)}` : "";
  return `${what} The round takes ${duration(duration_s)} for ${km(length_m)} km${home}.`;
}

/**
 * @param {Schemas["ServedStop"] | undefined} stop
 * @param {Schemas["RoundLeg"]} leg
 */
function remarksOn(stop, leg) {
  const remarks = [
    stop && stop.place.name !== stop.name && `on ${stop.place.name}`,
    leg.ban_wait_s >= 30 && `first waits ${duration(leg.ban_wait_s)} for a ban to end`,
    stop && stop.wait_s >= 30 && `waits ${duration(stop.wait_s)}`,
    stop?.unload_t && `unloads ${figure(stop.unload_t)} t`,
    stop?.service_s && `leaves ${timeOf(stop.leave, stop.leave_s)}`,
  ];
  return element("span.quiet.remark", remarks.filter(Boolean).join(", "));
}

/**
 * @param {Round} answer
 * @param {Schemas["RoundLeg"] | undefined} picked
 */
function legsTable(answer, picked) {
  const total = answer.expected_fatalities;
  const rows = answer.legs.map((leg, index) => {
    const stop = answer.stops.at(index);
    const badge = element("span.pin.end", stop ? index + 1 : "D");
    const title = element("span", stop ? stop.name : "Back at the depot", remarksOn(stop, leg));
    const pick = () => changeState({ leg: leg === picked ? null : index + 1 });
    return [
      button([{ ariaPressed: String(leg === picked) }, badge, title], pick, ".row"),
      stop ? timeOf(stop.arrive, stop.arrive_s) : timeOf(answer.back, answer.duration_s),
      km(leg.length_m),
      leg.load_t === null ? "–" : figure(leg.load_t),
      total ? percent((leg.expected_fatalities ?? 0) / total) : "–",
    ];
  });
  return table("The legs. Pick one to see its roads", ["To", ">Arrive", ">km", ">Load, t", ">Of the risk"], rows);
}

/** @param {Round} answer */
function loadPlot({ legs, length_m }) {
  if (!legs[0].load_t) return null;
  const distance = { label: "Kilometres from the depot", from: 0, to: length_m / 1000 };
  const plot = chart("The load on board", distance, { label: "Tonnes", from: 0, to: 1.15 * legs[0].load_t }, 160);
  const corners = [];
  let driven = 0;
  for (const [index, leg] of legs.entries()) {
    corners.push([driven, leg.load_t ?? 0]);
    driven += leg.length_m / 1000;
    corners.push([driven, leg.load_t ?? 0]);
    if (index < legs.length - 1) plot.dot([driven, leg.load_t ?? 0], SERIES[0], String(index + 1));
  }
  plot.line(corners, SERIES[0]);
  return plot.done();
}

/** @param {Round} answer */
function otherOrders(answer) {
  const others = { "Your own order": answer.own_order, "The fastest order and roads": answer.fastest_order };
  const rows = Object.entries({ "This round": answer, ...others }).map(([name, order]) => [
    name,
    order.duration_s === null ? "–" : Math.round(order.duration_s / 60),
    order.length_m === null ? "–" : km(order.length_m),
    figure(order.expected_fatalities),
    change(answer.expected_fatalities, order.expected_fatalities),
  ]);
  return [
    table("Beside other orders", ["Order", ">Min", ">km", ">Expected deaths", ">Risk"], rows),
    Object.entries(others).map(([name, { unavailable }]) => unavailable && paragraph(`${name}: ${unavailable}`)),
  ];
}

/**
 * @param {Round} answer
 * @param {Schemas["RoundLeg"] | undefined} picked
 * @returns {import("../map/overlay.js").Drawing}
 */
function drawingOf({ legs, bans_avoided }, picked) {
  const fullLoad = legs[0].load_t;
  const shapes = legs.map(({ geometry, load_t }) => {
    if (load_t === 0) return shape(geometry, EMPTY, { width: 2.5 });
    return shape(geometry, SERIES[0], { width: fullLoad ? 3 + (5 * (load_t ?? 0)) / fullLoad : 5 });
  });
  const entries = [[SERIES[0], fullLoad ? "Loaded: the wider, the more" : "The legs"]];
  if (legs.some((leg) => leg.load_t === 0)) entries.push([EMPTY, "Empty, uncleaned", "wide3"]);
  if (picked) {
    shapes.push(shape(picked.geometry, SERIES[1], { width: 7 }));
    entries.push([SERIES[1], "The leg that is picked"]);
  }
  if (bans_avoided.length) entries.push([BANS, "A ban", "dot"]);
  const focus = (picked ? [picked] : legs).map((leg) => leg.geometry);
  return { shapes, pins: banPins(bans_avoided), key: { title: "The round", entries }, focus };
}

/**
 * @param {Round} answer
 * @param {import("../api.js").Call} call
 * @param {HTMLElement} hourButton
 */
export function roundPlanned(answer, call, hourButton) {
  const picked = answer.legs.find((_, index) => String(index + 1) === get("leg"));
  if (has("leg") && !picked) drop("leg");
  const risk = answer.expected_fatalities;
  const roads = picked && roadsFolded(picked, `From ${picked.start} to ${picked.end}, road by road`);
  roads?.setAttribute("open", "");
  const content = [
    element("h2", `Round of ${counted(answer.stops.length, "stop")} from ${answer.depot.name}`),
    finding(lead(answer)),
    risk !== null && paragraph(`Accidents are expected to cause ${deathsATrip(risk, { trip: "round" })}.`),
    paragraph(answer.reasons.join(" ")),
    element("p.quiet", `Carrying ${answer.cargo}, ${answer.when}.`),
    legsTable(answer, picked),
    roads,
    downloads(call, { Report: "html", "Driver's sheet": "sheet", ...NAVIGATION_FILES }),
    element("div.buttons", hourButton),
    bansAvoided(answer.bans_avoided),
    caveats(answer),
    loadPlot(answer),
    otherOrders(answer),
    whoBearsIt(answer.expected_fatalities_by_group),
    answer.carried && folded("The load and the lorry that it is legal for", plannedFor(answer.carried)),
  ];
  return { content, drawing: drawingOf(answer, picked) };
}

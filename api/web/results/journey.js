// These parts are common to routes, rounds and tracks.

import { element, folded, list, table } from "../dom.js";
import { percent } from "../format.js";
import { percentage } from "../wording.js";
import { paragraph } from "./finding.js";
import { explained } from "./terms.js";

export const NAVIGATION_FILES = { "Download GPX": "gpx", KML: "kml", GeoJSON: "geojson" };

/** @param {Schemas["Ban"]} ban */
export function banText({ name, effect, rule, sign, doubt }) {
  const text = sign ? `${name}: ${sign} (${rule})` : `${name}: ${effect}, by the map's rule ${rule}`;
  return doubt ? `${text}; but ${doubt}` : text;
}

/**
 * @param {Schemas["Ban"][]} bans
 * @returns {import("../map/overlay.js").Pin[]}
 */
export function banPins(bans) {
  return bans.flatMap((ban) => {
    if (ban.lon === null || ban.lat === null) return [];
    return { point: [ban.lon, ban.lat], kind: ".ban", title: banText(ban) };
  });
}

/** @param {Schemas["Ban"][]} bans */
export function bansAvoided(bans) {
  return bans.length > 0 && [element("h3", "Bans that were avoided"), list(bans.map(banText))];
}

/**
 * Say how some expected deaths divide between road users and neighbours, if any road user is among them.
 * @param {Schemas["ByGroup"] | null} groups
 */
export function whoBearsIt(groups) {
  if (!groups?.road_users) return null;
  const share = groups.road_users / (groups.neighbours + groups.road_users);
  const others = `${percentage(share)} on people in other vehicles`;
  return paragraph(`Of the risk, ${percentage(1 - share)} falls on people beside the road, and ${others}.`);
}

/** @param {Schemas["CarriedGoods"]} goods */
function goodsText({ name, labels, tunnel_code, tunnel_code_assumed, empty_uncleaned }) {
  const parts = [
    name,
    labels.length > 0 && `label ${labels.join(" + ")}`,
    `tunnel code ${tunnel_code}${tunnel_code_assumed ? " (assumed)" : ""}`,
    empty_uncleaned && "empty and uncleaned",
  ];
  return `${parts.filter(Boolean).join(", ")}.`;
}

/**
 * Return the load and the lorry as they were understood, with what was assumed filled in.
 * @param {Schemas["Carried"]} carried
 */
export function plannedFor({ goods, tunnels_closed_from: from, water_polluting, ...lorry }) {
  const closed = from === "E" ? "category E" : `categories ${from} to E`;
  const lines = [
    ...goods.map(goodsText),
    from ? `Tunnels of ${closed} are closed to it.` : "No tunnel category bars it.",
    water_polluting ? "It counts as polluting water." : "It does not count as polluting water.",
    `The lorry weighs ${lorry.weight_t} t, and is ${lorry.height_m} m high, ${lorry.width_m} m wide and ` +
      `${lorry.length_m} m long.`,
  ];
  return list(lines.map(explained));
}

/** @param {Schemas["Route"]} route */
export function roadsFolded(route, title = "Road by road") {
  const share = (/** @type {Schemas["Road"]} */ road) => {
    if (!route.expected_fatalities) return "–";
    if (road.expected_fatalities === null) return "not assessed";
    return percent(road.expected_fatalities / route.expected_fatalities);
  };
  const roads = route.roads.map((road) => [road.turn, road.name, (road.length_m / 1000).toFixed(2), share(road)]);
  return folded(title, table("", ["Turn", "Road", ">km", ">Risk"], roads));
}

// This module shows planning zones and the classes of building in them, along a network and on a site.

import { downloads } from "../core/outlet.js";
import { change, drop, get, has } from "../core/state.js";
import { button, element, folded, table } from "../dom.js";
import { titled, whole } from "../format.js";
import { ZONES } from "../map/colours.js";
import { chanceAYear, counted, kindOfPlace, listedNames, oneIn, percentage, withTown } from "../wording.js";
import { caveats } from "./caveats.js";
import { finding, paragraph } from "./finding.js";

/** @import { StudyMap } from "../map/map.js" */
/** @import { Drawing } from "../map/overlay.js" */

export const ZONE_OPACITY = 0.1;
const MOST_NAMES = 4;
const MOST_IN_VIEW = 10;
const STREET_ZOOM = 16;
const AGAINST_THE_LIMIT = {
  acceptable: "within the limit",
  alarp: "over the standard value",
  intolerable: "over the limit",
};

/**
 * Return the key's entries for some zones. Each lies over the wider ones, so the narrowest is the darkest.
 * @param {{ name: string, distance_m: number }[]} zones
 */
export function zoneEntries(zones) {
  const narrowestFirst = zones.toSorted((one, other) => one.distance_m - other.distance_m);
  return narrowestFirst.map(({ name, distance_m }, index) => {
    const opacity = 1 - (1 - ZONE_OPACITY) ** (zones.length - index);
    return [`${ZONES}${Math.round(255 * opacity).toString(16)}`, `${name}, ${distance_m} m`, "area"];
  });
}

/**
 * @param {Schemas["SiteZone"] | Schemas["NetworkZone"]} zone
 * @param {string} extent
 */
function zoneDescribed({ name, distance_m, routes, must_show }, extent) {
  return [
    element("h3", `${name}, ${distance_m} m`),
    paragraph(must_show),
    element("p.quiet", `${extent} It lies along ${listedNames(routes, MOST_NAMES)}.`),
  ];
}

/** @param {keyof typeof AGAINST_THE_LIMIT | null} verdict */
function againstTheLimit(verdict) {
  return verdict && element(`span.badge.${verdict}`, AGAINST_THE_LIMIT[verdict]);
}

/** @param {Schemas["PlanningZones"]} answer */
function lead({ zones, places }) {
  const sentences = ["No planning zone lies along these routes."];
  const widest = zones.at(-1);
  if (widest) {
    const inside = places.filter((place) => place.zone).length;
    sentences[0] =
      `Planning zones reach up to ${widest.distance_m} m from the routes for dangerous goods. ` +
      `Today they hold ${counted(inside, "vulnerable place")}.`;
  }
  const over = places.filter(({ verdict }) => verdict && verdict !== "acceptable").length;
  if (over) sentences.push(`At ${counted(over, "place")}, the individual risk is higher than its class allows.`);
  return sentences.join(" ");
}

/** @param {Schemas["ZonedPlace"]} place */
function nameOf({ name, kind, town }) {
  return withTown({ name: name || `Unnamed ${kindOfPlace(kind)}`, town });
}

/**
 * @param {Schemas["PlanningZones"]} answer
 * @param {import("../api.js").Call} call
 * @param {StudyMap} map
 */
export function networkZones(answer, call, map) {
  const picked = answer.places.find((_, index) => String(index + 1) === get("zoned"));
  if (has("zoned") && !picked) drop("zoned");
  const rows = answer.places.map((place, index) => {
    function pick() {
      change({ zoned: index + 1 });
      map.camera.flyTo([place.lon, place.lat], STREET_ZOOM);
    }
    const about = [titled(kindOfPlace(place.kind)), place.class_title].filter(Boolean).join(", ");
    const where = place.zone && `${place.zone}: ${whole(place.distance_m ?? 0)} m from ${place.route}`;
    const remarks = [about, where].map((text) => element("span.quiet.remark", text));
    return [
      button([{ ariaPressed: String(place === picked) }, element("span", nameOf(place), remarks)], pick, ".row"),
      [oneIn(place.individual_risk_per_year), element("span.remark", againstTheLimit(place.verdict))],
    ];
  });
  const headings = ["Place", ">Risk a year"];
  const rest = rows.slice(MOST_IN_VIEW);
  const exportCall = { path: "export", query: { ...call.query, layer: "zones" } };
  const content = [
    element("h2", "Planning zones"),
    finding(lead(answer)),
    paragraph(answer.judged_by?.explanation),
    answer.zones.map((zone) => zoneDescribed(zone, `It covers ${zone.area_km2.toFixed(2)} km².`)),
    table("Vulnerable places, the nearest first", headings, rows.slice(0, MOST_IN_VIEW)),
    rest.length > 0 && folded(counted(rest.length, "more place"), table("", headings, rest)),
    answer.zones.length > 0 && downloads(exportCall, { GeoPackage: "gpkg", GeoJSON: "geojson" }),
    caveats(answer),
  ];
  /** @type {Drawing} */
  const drawing = {
    pins: picked ? [{ point: [picked.lon, picked.lat], kind: ".spot", title: nameOf(picked) }] : [],
  };
  return { content, drawing };
}

/** @param {Schemas["ClassedArea"]} area */
function areaClassed({ name, class_title, reason, individual_risk_per_year: risk, limit_per_year: limit, ...area }) {
  const judged = risk !== null && limit !== null && area.verdict;
  return element(
    "p",
    element("strong", `${name}: ${class_title}. `),
    reason,
    judged && [
      ` Its highest individual risk is ${chanceAYear(risk)}, which is `,
      againstTheLimit(area.verdict),
      ` of ${chanceAYear(limit)}. `,
      area.verdict !== "acceptable" && area.rule,
    ],
  );
}

/**
 * Say in a sentence or two which zones a site reaches into.
 * @param {Schemas["SiteAssessment"]} answer
 */
export function zonesInBrief({ zones }) {
  const inside = zones.filter((zone) => zone.share_of_site);
  if (!inside.length) return zones.length > 0 && "The plan lies outside every planning zone.";
  const unsuitable = [...new Set(inside.flatMap((zone) => zone.unsuitable))];
  const text = `The plan reaches into ${counted(inside.length, "planning zone")}, whatever the verdict.`;
  if (!unsuitable.length) return text;
  return `${text} Too near the route for its use: ${listedNames(unsuitable, MOST_NAMES)}.`;
}

/** @param {Schemas["SiteAssessment"]} answer */
export function siteZones({ zones, classes }) {
  const inside = zones.filter((zone) => zone.share_of_site);
  return [
    inside.map((zone) =>
      zoneDescribed(zone, `It holds ${percentage(zone.share_of_site)} of the site, before any measure.`),
    ),
    classes.length > 0 && [element("h3", "Classes of building"), classes.map(areaClassed)],
  ];
}

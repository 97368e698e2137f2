// This module makes the map's style from the layers that are wanted. Only those layers' tiles are fetched.
// Each layer has a form of its own, so that none depends on its colour: risk is a line, people are areas, planning
// zones are hatched, vulnerable places are diamonds, and a ban is a pair of black lines with a sign.

import { address } from "../api.js";
import { CONTOUR_LINE, hatchGapOf, INK, NATURE, PROTECTED, SCALES, ZONES } from "./colours.js";
import { DRAWN_SOURCES, is, layer, shaped, stepped, widening } from "./expressions.js";
import { namesAndSigns } from "./symbols.js";

/** @import { StyleSpecification } from "maplibre-gl" */
/** @import { Shape } from "./overlay.js" */

/**
 * @typedef {object} Layers This is what the map shows of the study.
 * @property {string} [score] The lines are coloured by this score.
 * @property {boolean} [givesWay] The lines lose their colours while a result, which has its own, is drawn.
 * @property {boolean} [contours]
 * @property {string} [people] This is "day" or "night".
 * @property {boolean} [places]
 * @property {boolean} [bans]
 * @property {boolean} [zones]
 * @property {string} [mode]
 * @property {string} [cargo]
 */
/** @typedef {{ study: Schemas["StudySummary"], choices: Schemas["Choices"] }} Mapped */

/** @type {Record<string, { colour: string, dashes: number[] }>} */
export const MARKS = {
  rail: { colour: INK, dashes: [3, 3] },
  waterway: { colour: "#2f78b5", dashes: [1, 3] },
  pipeline: { colour: "#7a5a1e", dashes: [0.1, 2.5] },
};
/** @type {Record<string, ("mode" | "cargo")[]>} */
const FILTERED = {
  qra: ["mode", "cargo"],
  trans: ["mode", "cargo"],
  environment: ["mode", "cargo"],
  bans: ["mode", "cargo"],
  contours: ["mode"],
  zones: ["mode"],
};
const OF_ALL_MODES = "contours of all modes";
const LAND = { id: "land", type: "background", paint: { "background-color": "#f8f7f4" } };
const BUTT = { "line-cap": "butt" };

/** @param {...number} widths */
const byRank = (...widths) => ["match", ["get", "rank"], 0, widths[0], 1, widths[1], 2, widths[2], widths[3]];

/**
 * Return whether the contours are those of one mode among several.
 * @param {Schemas["StudySummary"]} study
 * @param {Layers} layers
 */
export function isOneOfSeveralModes(study, { mode }) {
  return Boolean(mode) && Object.keys(study.modes).length > 1;
}

/** @param {Layers} wanted */
function ground({ score, people, contours }) {
  const isCover = ["in", ["get", "kind"], ["literal", Object.keys(NATURE)]];
  const cover = ["match", ["get", "kind"], ...Object.entries(NATURE).flat(), INK];
  const wash = { "fill-color": stepped(SCALES.contours, SCALES.contours.colours), "fill-opacity": 0.6 };
  const density = { "fill-color": stepped(SCALES.people, SCALES.people.colours) };
  return [
    score === "environment" && [
      layer("nature", "fill", { "fill-color": cover }, { filter: isCover }),
      layer("nature", "line", { "line-color": PROTECTED, "line-width": 1.5 }, { filter: ["!", isCover] }),
    ],
    score !== "environment" && layer("water", "fill", { "fill-color": "#c3deea" }),
    people && layer(`people-${people}`, "fill", { ...density, "fill-antialias": false }),
    contours && !people && layer("contours", "fill", { ...wash, "fill-antialias": false }),
    layer("buildings", "fill", { "fill-color": "#8d8378", "fill-opacity": people ? 0.12 : 0.38 }, { minzoom: 12 }),
  ];
}

/**
 * @param {Mapped} mapped
 * @param {Layers} wanted
 */
function outlines({ study, choices }, wanted) {
  const zones = choices.planning_zones ?? [];
  const hatchings = zones.flatMap(({ name }, index) => [
    is("name", name),
    `hatching ${hatchGapOf(index, zones.length)}`,
  ]);
  const width = stepped(SCALES.contours, SCALES.contours.widths ?? []);
  const contour = { "line-color": CONTOUR_LINE, "line-width": widening(["*", 0.5, width], width) };
  const total = { "line-color": CONTOUR_LINE, "line-width": 1, "line-dasharray": [0.1, 3] };
  return [
    wanted.zones &&
      zones.length > 0 && [
        layer("zones", "fill", { "fill-pattern": ["case", ...hatchings, hatchings[1]], "fill-opacity": 0.7 }),
        layer("zones", "line", { "line-color": ZONES, "line-width": widening(0.6, 1.6), "line-dasharray": [5, 3] }),
      ],
    wanted.contours && wanted.people && layer("contours", "line", contour),
    wanted.contours && isOneOfSeveralModes(study, wanted) && layer("contours", "line", total, { name: "of all modes" }),
  ];
}

/**
 * Return the lines that are coloured by a score. A worse one is wider as well as darker.
 * @param {string} score
 * @param {boolean} isOnAreas If true, an edge sets the lines off from what lies under them.
 */
function scored(score, isOnAreas) {
  const scale = SCALES[score];
  const band = stepped(scale, scale.widths ?? []);
  const width = (edge = 0) => widening(["+", edge, ["*", 0.45, band]], ["+", 2 * edge, ["*", 2, band]]);
  return [
    isOnAreas && layer(score, "line", { "line-color": "#fff", "line-width": width(1.6) }, { name: "edge" }),
    layer(score, "line", { "line-color": stepped(scale, scale.colours), "line-width": width() }),
  ];
}

/** @param {Layers} wanted */
function lines({ score, bans, people, zones }) {
  const road = {
    "line-color": "#bcc2c9",
    "line-opacity": ["case", ["get", "tunnel"], 0.45, 1],
    "line-width": widening(byRank(0.3, 0.6, 0.9, 1.3), byRank(3, 5, 6, 8)),
  };
  const marks = Object.entries(MARKS).map(([mode, { colour, dashes }]) => {
    const paint = { "line-color": colour, "line-width": widening(0.7, 2.2), "line-dasharray": dashes };
    return layer("lines", "line", { ...paint, "line-opacity": 0.7 }, { name: mode, filter: is("mode", mode) });
  });
  const closed = { "line-color": INK, "line-width": widening(0.8, 2.2), "line-gap-width": widening(1.5, 12) };
  const local = { ...closed, "line-dasharray": [2, 2] };
  return [
    layer("lines", "line", road, { filter: is("mode", "road") }),
    score && scored(score, Boolean(people || zones)),
    marks,
    bans && [
      layer("bans", "line", closed, { filter: is("effect", "closed"), layout: BUTT }),
      layer("bans", "line", local, { name: "local", filter: is("effect", "local only"), layout: BUTT }),
    ],
  ];
}

/** A halo lies under the lines, so that it marks one and hides nothing. */
function halos() {
  const paint = {
    "line-color": ["get", "colour"],
    "line-width": widening(["/", ["get", "width"], 2], ["get", "width"]),
  };
  return layer("overlay", "line", paint, { name: "halo", filter: ["get", "isHalo"] });
}

function drawing() {
  const paint = { "line-color": ["get", "colour"], "line-width": ["get", "width"] };
  const solid = ["all", [">", ["get", "width"], 0], ["!", ["get", "dashed"]], ["!", ["get", "isHalo"]]];
  const area = { "fill-color": ["get", "colour"], "fill-opacity": ["get", "opacity"] };
  const casing = { "line-color": "#fff", "line-width": ["+", ["get", "width"], 2.5] };
  return [
    layer("overlay", "fill", area, { filter: shaped("Polygon") }),
    layer("overlay", "line", casing, { name: "casing", filter: ["all", solid, shaped("LineString")] }),
    layer("overlay", "line", paint, { filter: solid }),
    layer("overlay", "line", { ...paint, "line-dasharray": [1, 2] }, { name: "dashed", filter: ["get", "dashed"] }),
  ];
}

/**
 * Return the bounds within which tiles are fetched. A source cannot have bounds that cross the 180th meridian.
 * @param {number[]} bounds
 */
function tileBounds([west, south, east, north]) {
  if (west > east) return [-180, south - 0.03, 180, north + 0.03];
  return [west - 0.05, south - 0.03, east + 0.05, north + 0.03];
}

/** @param {object[]} features */
export function collection(features) {
  return /** @type {import("geojson").FeatureCollection} */ ({ type: "FeatureCollection", features });
}

/**
 * @param {Mapped} mapped
 * @param {Layers} wanted
 * @param {Shape[]} shapes
 * @param {object[]} room These points keep the map's names away from the pins.
 */
export function styleFor(mapped, wanted, shapes, room) {
  const parts = [ground(wanted), outlines(mapped, wanted), halos(), lines(wanted), drawing(), namesAndSigns(wanted)];
  const layers = parts.flat(3).filter((part) => typeof part === "object");
  /** @type {Record<string, unknown>} */
  const sources = {
    overlay: { type: "geojson", data: collection(shapes) },
    room: { type: "geojson", data: collection(room) },
  };
  for (const own of layers.filter((one) => !DRAWN_SOURCES.includes(one.source))) {
    const filters = own.id === OF_ALL_MODES ? [] : (FILTERED[own.source] ?? []);
    const query = Object.fromEntries(filters.map((key) => [key, wanted[key]]));
    const path = address({ path: `tiles/${own.source}/{z}/{x}/{y}`, query });
    sources[path] = {
      type: "vector",
      tiles: [`${new URL(".", location.href)}${path}`],
      bounds: tileBounds(mapped.study.bounds ?? []),
      maxzoom: own.source === "labels" ? 18 : 16, // A tile names each street once, so the nearest views need their own.
    };
    own.source = path;
  }
  return /** @type {StyleSpecification} */ ({ version: 8, sources, layers: [LAND, ...layers] });
}

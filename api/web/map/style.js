// This module makes the map's style from the layers that are wanted. Only those layers' tiles are fetched.

import { address } from "../api.js";
import { BANS, INK, NATURE, PLACES, PROTECTED, SCALES } from "./colours.js";

/** @import { StyleSpecification } from "maplibre-gl" */
/** @import { Scale } from "./colours.js" */
/** @import { Shape } from "./overlay.js" */

/**
 * @typedef {object} Layers This is what the map shows of the study.
 * @property {string} [score] The lines are coloured by this score.
 * @property {boolean} [givesWay] The lines lose their colours while a result, which has its own, is drawn.
 * @property {boolean} [contours]
 * @property {string} [people] This is "day" or "night".
 * @property {boolean} [places]
 * @property {boolean} [bans]
 * @property {string} [mode]
 * @property {string} [cargo]
 */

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
};
const LAND = { id: "land", type: "background", paint: { "background-color": "#f8f7f4" } };
const ROUND = { "line-cap": "round", "line-join": "round" };

/** @type {(key: string, value: string) => unknown[]} */
const is = (key, value) => ["==", ["get", key], value];
/** @param {string} type */
const shaped = (type) => ["match", ["geometry-type"], [type, `Multi${type}`], true, false];
/** @type {(far: unknown, near: unknown) => unknown[]} */
const widening = (far, near) => ["interpolate", ["exponential", 1.5], ["zoom"], 10, far, 17, near];
/** @param {...number} widths */
const byRank = (...widths) => ["match", ["get", "rank"], 0, widths[0], 1, widths[1], 2, widths[2], widths[3]];
/** @param {Scale} scale */
const stepped = ({ limits, colours }, key = "value") => [
  "step",
  ["get", key],
  colours[0],
  ...limits.flatMap((limit, index) => [limit * 0.999, colours[index + 1]]),
];
/** @type {(colour: string, key: string) => unknown[]} */
const label = (colour, key) => ["concat", `${colour} `, ["get", key]];

/**
 * @param {string} source
 * @param {string} type
 * @param {object} paint
 * @param {{ name?: string, layout?: object, filter?: unknown[], minzoom?: number }} options
 */
function layer(source, type, paint, { name = type, layout = {}, ...more } = {}) {
  const tiled = source === "overlay" ? {} : { "source-layer": source };
  return {
    id: `${source} ${name}`,
    source,
    type,
    paint,
    layout: type === "line" ? { ...ROUND, ...layout } : layout,
    ...tiled,
    ...more,
  };
}

/** @param {Layers} wanted */
function ground({ score, people, contours }) {
  const isCover = ["in", ["get", "kind"], ["literal", Object.keys(NATURE)]];
  return [
    score === "environment" && [
      layer(
        "nature",
        "fill",
        { "fill-color": ["match", ["get", "kind"], ...Object.entries(NATURE).flat(), INK] },
        { filter: isCover },
      ),
      layer("nature", "line", { "line-color": PROTECTED, "line-width": 1.5 }, { filter: ["!", isCover] }),
    ],
    score !== "environment" && layer("water", "fill", { "fill-color": "#c3deea" }),
    people && layer(`people-${people}`, "fill", { "fill-color": stepped(SCALES.people), "fill-antialias": false }),
    contours &&
      !people &&
      layer("contours", "fill", {
        "fill-color": stepped(SCALES.contours, "individual_risk_per_year"),
        "fill-opacity": 0.6,
        "fill-antialias": false,
      }),
    contours &&
      people &&
      layer("contours", "line", {
        "line-color": stepped(SCALES.contours, "individual_risk_per_year"),
        "line-width": 2,
      }),
    layer("buildings", "fill", { "fill-color": "#8d8378", "fill-opacity": people ? 0.12 : 0.38 }, { minzoom: 12 }),
  ];
}

/** @param {Layers} wanted */
function lines({ score, bans }) {
  const road = is("mode", "road");
  const ofBan = { "line-color": BANS, "line-width": widening(1, 2.5), "line-gap-width": widening(1.5, 10) };
  return [
    layer(
      "lines",
      "line",
      {
        "line-color": "#bcc2c9",
        "line-opacity": ["case", ["get", "tunnel"], 0.45, 1],
        "line-width": widening(byRank(0.3, 0.6, 0.9, 1.3), byRank(3, 5, 6, 8)),
      },
      { filter: road },
    ),
    score && layer(score, "line", { "line-color": stepped(SCALES[score]), "line-width": widening(1.6, 9) }),
    Object.entries(MARKS).map(([mode, { colour, dashes }]) =>
      layer(
        "lines",
        "line",
        {
          "line-color": colour,
          "line-width": widening(0.7, 2.2),
          "line-dasharray": dashes,
          "line-opacity": 0.7,
        },
        { name: mode, filter: is("mode", mode) },
      ),
    ),
    bans && [
      layer("bans", "line", ofBan, { filter: is("effect", "closed"), layout: { "line-cap": "butt" } }),
      layer(
        "bans",
        "line",
        { ...ofBan, "line-dasharray": [2, 2] },
        { name: "local", filter: is("effect", "local only"), layout: { "line-cap": "butt" } },
      ),
      layer(
        "bans",
        "circle",
        {
          "circle-radius": widening(1.5, 5),
          "circle-color": "#fff",
          "circle-stroke-color": BANS,
          "circle-stroke-width": 2,
        },
        { filter: shaped("Point") },
      ),
    ],
  ];
}

function drawing() {
  const colour = ["get", "colour"];
  const width = ["get", "width"];
  const solid = ["all", [">", width, 0], ["!", ["get", "dashed"]]];
  return [
    layer(
      "overlay",
      "fill",
      { "fill-color": colour, "fill-opacity": ["get", "opacity"] },
      { filter: shaped("Polygon") },
    ),
    layer(
      "overlay",
      "line",
      { "line-color": "#fff", "line-width": ["+", width, 2.5] },
      { name: "casing", filter: ["all", solid, shaped("LineString")] },
    ),
    layer("overlay", "line", { "line-color": colour, "line-width": width }, { filter: solid }),
    layer(
      "overlay",
      "line",
      { "line-color": colour, "line-width": width, "line-dasharray": [1, 2] },
      { name: "dashed", filter: ["get", "dashed"] },
    ),
  ];
}

/** @param {Layers} wanted */
function names({ places, bans }) {
  const along = {
    "symbol-placement": "line",
    "symbol-spacing": 420,
    "icon-padding": 10,
    "icon-keep-upright": true,
    "icon-rotation-alignment": "map",
    "icon-offset": [0, -11],
  };
  return [
    layer(
      "names",
      "symbol",
      {},
      {
        layout: {
          "icon-image": label("#48505a", "name"),
          "symbol-sort-key": ["-", ["get", "rank"]],
          ...along,
        },
      },
    ),
    places && [
      layer(
        "places",
        "circle",
        {
          "circle-radius": widening(2.2, 6),
          "circle-color": PLACES,
          "circle-stroke-color": "#fff",
          "circle-stroke-width": 1,
        },
        { minzoom: 11 },
      ),
      layer(
        "places",
        "symbol",
        {},
        {
          minzoom: 14.5,
          layout: {
            "icon-image": ["case", is("name", ""), label(PLACES, "kind"), label(PLACES, "name")],
            "icon-offset": [0, 13],
          },
        },
      ),
    ],
    bans && [
      layer(
        "bans",
        "symbol",
        {},
        {
          minzoom: 13,
          filter: shaped("LineString"),
          layout: { "icon-image": label(BANS, "rule"), ...along, "icon-offset": [0, 15] },
        },
      ),
      layer(
        "bans",
        "symbol",
        {},
        {
          name: "at",
          minzoom: 15.5,
          filter: shaped("Point"),
          layout: { "icon-image": label(BANS, "rule"), "icon-offset": [0, 15] },
        },
      ),
    ],
  ];
}

/**
 * @param {number[]} bounds These are the study's.
 * @param {Layers} wanted
 * @param {Shape[]} features
 */
export function styleFor([west, south, east, north], wanted, features) {
  const parts = [ground(wanted), lines(wanted), drawing(), names(wanted)].flat(3);
  const layers = parts.filter((part) => typeof part === "object");
  /** @type {Record<string, unknown>} */
  const sources = { overlay: { type: "geojson", data: { type: "FeatureCollection", features } } };
  for (const own of layers.filter((one) => one.source !== "overlay")) {
    const query = Object.fromEntries((FILTERED[own.source] ?? []).map((key) => [key, wanted[key]]));
    const path = address({ path: `tiles/${own.source}/{z}/{x}/{y}`, query });
    own.source = path;
    sources[path] = {
      type: "vector",
      tiles: [`${new URL(".", location.href)}${path}`],
      bounds: [west - 0.05, south - 0.03, east + 0.05, north + 0.03],
      maxzoom: 16,
    };
  }
  return /** @type {StyleSpecification} */ ({ version: 8, sources, layers: [LAND, ...layers] });
}

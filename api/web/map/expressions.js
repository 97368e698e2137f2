// These are the parts from which the map's layers are written, in MapLibre's style language.

/** @import { Scale } from "./colours.js" */

export const DRAWN_SOURCES = ["overlay", "room"];
const ROUND = { "line-cap": "round", "line-join": "round" };

/** @type {(key: string, value: unknown) => unknown[]} */
export const is = (key, value) => ["==", ["get", key], value];
/** @param {string} type */
export const shaped = (type) => ["match", ["geometry-type"], [type, `Multi${type}`], true, false];
/** @type {(far: unknown, near: unknown) => unknown[]} */
export const widening = (far, near) => ["interpolate", ["exponential", 1.5], ["zoom"], 10, far, 17, near];

/**
 * Return the output for the band of a scale that a feature's value lies in.
 * @param {Scale} scale
 * @param {unknown[]} outputs
 */
export function stepped({ limits, property = "value" }, outputs) {
  const steps = limits.flatMap((limit, index) => [limit * 0.999, outputs[index + 1]]);
  return ["step", ["get", property], outputs[0], ...steps];
}

/**
 * @param {string} source This is a layer of the service's tiles, or one of those that the page draws.
 * @param {string} type
 * @param {object} paint
 * @param {{ name?: string, layout?: object, filter?: unknown[], minzoom?: number, maxzoom?: number }} options
 */
export function layer(source, type, paint, { name = type, layout = {}, ...more } = {}) {
  const tiled = DRAWN_SOURCES.includes(source) ? {} : { "source-layer": source };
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

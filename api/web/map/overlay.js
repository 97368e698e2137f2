// A drawing is what a task or a result puts on the map. It is plain data, which the map shows until the next update.

/** @import { Point } from "../points.js" */

/** @typedef {{ type: string, coordinates: unknown[] }} Geometry */
/** @typedef {ReturnType<typeof shape>} Shape */
/** @typedef {string[]} KeyEntry This is a colour, a text, and perhaps a kind of swatch and a figure. */
/** @typedef {{ title: string, scale?: KeyEntry[], entries: KeyEntry[] }} KeyGroup A scale has its highest first. */
/**
 * @typedef {object} Pin A click goes through a pin, unless it can be dragged or clicked.
 * @property {Point} point
 * @property {string} [text]
 * @property {string} [kind] These are its classes, as in ".ban".
 * @property {string} [title]
 * @property {string} [label] This stands beside the pin, if there is room.
 * @property {(point: Point) => void} [ondrag]
 * @property {() => void} [onclick]
 */
/**
 * @typedef {object} Drawing
 * @property {Shape[]} [shapes]
 * @property {Pin[]} [pins]
 * @property {KeyGroup} [key]
 * @property {(Geometry | null)[]} [focus] The map brings these into view once, unless a link has set its view.
 */

/**
 * @param {Geometry | null} geometry
 * @param {string} colour
 */
export function shape(geometry, colour, { width = 2, opacity = 0, dashed = false, isHalo = false } = {}) {
  return { type: "Feature", geometry, properties: { colour, width, opacity, dashed, isHalo } };
}

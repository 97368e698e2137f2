// This module makes a small SVG chart with two axes, on which lines, dots and bars are drawn.

import { element, swatch } from "../dom.js";
import { explained } from "../results/terms.js";

/** @typedef {[number, string]} Tick This is a value, and the text that marks it. */
/** @typedef {{ label: string, from: number, to: number, log?: boolean, whole?: boolean, ticks?: Tick[] }} Axis */
/** @typedef {{ name?: string, dashes?: string, width?: number }} LineStyle */

const WIDTH = 380;
const LEFT = 56;
const RIGHT = 20;
const TOP = 8;
const BOTTOM = 36;

/**
 * @param {string} tag
 * @param {Record<string, string | number | undefined>} attributes
 * @param {...(Node | string)} children
 */
export function svg(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([key, value]) => made.setAttribute(key, String(value)));
  made.append(...children);
  return made;
}

/**
 * `key` has a colour, a text and a kind of swatch for each entry.
 * @param {string} title
 * @param {SVGElement} picture
 * @param {string[][]} key
 */
export function captioned(title, picture, key = []) {
  picture.setAttribute("role", "img");
  picture.setAttribute("aria-label", title);
  const entries = key.map(([colour, text, kind]) => element("span", swatch(colour, kind), text));
  return element("figure", element("figcaption", explained(title)), picture, element("div.series", entries));
}

/**
 * Return the round numbers from `low` to `high` that are multiples of `step`.
 * @param {number} low
 * @param {number} high
 * @param {number} step
 */
function multiples(low, high, step) {
  const values = [];
  for (let n = Math.ceil(low / step - 1e-9); n * step <= high + step * 1e-9; n++) values.push(n * step);
  return values;
}

/** @param {Axis} axis */
function logTicks({ from, to }) {
  const decadesApart = Math.ceil(Math.log10(to / from) / 7);
  return multiples(Math.log10(from), Math.log10(to), decadesApart).map((exponent) => 10 ** exponent);
}

/** @param {Axis} axis */
function linearTicks({ from, to, whole }) {
  const span = to - from;
  const magnitude = 10 ** Math.floor(Math.log10(span / 5));
  const step = [1, 2, 5, 10].map((factor) => factor * magnitude).find((size) => span / size <= 5.5) ?? span;
  return multiples(from, to, whole ? Math.ceil(step) : step);
}

/**
 * @param {Axis} axis
 * @returns {Tick[]}
 */
function ticksOf(axis) {
  if (axis.ticks) return axis.ticks;
  const ticks = axis.log ? logTicks(axis) : linearTicks(axis);
  return ticks.map((value) => Number(value.toPrecision(6))).map((value) => [value, tickText(value)]);
}

/**
 * Return how far along an axis a value lies, from 0 to 1.
 * @param {Axis} axis
 * @param {number} value
 */
function share({ from, to, log }, value) {
  if (!log) return (value - from) / (to - from);
  return Math.log(Math.max(value, from / 10) / from) / Math.log(to / from);
}

/** @param {number} value */
const tickText = (value) => (value && Math.abs(value) < 0.01 ? value.toExponential() : value.toLocaleString("en"));

/**
 * @param {string} title
 * @param {Axis} x
 * @param {Axis} y
 */
export function chart(title, x, y, height = 210) {
  const wide = WIDTH - LEFT - RIGHT;
  const high = height - TOP - BOTTOM;
  const across = (/** @type {number} */ value) => wide * share(x, value);
  const up = (/** @type {number} */ value) => high * (1 - share(y, value));
  const area = svg("svg", { width: wide, height: high });
  const marks = svg("g");
  /** @type {string[][]} */
  const key = [];
  const axes = svg(
    "g",
    { transform: `translate(${LEFT} ${TOP})` },
    ...ticksOf(x).flatMap(([value, text]) => [
      svg("path", { class: "grid", d: `M${across(value)} 0V${high}` }),
      svg("text", { x: across(value), y: high + 14, "text-anchor": "middle" }, text),
    ]),
    ...ticksOf(y).flatMap(([value, text]) => [
      svg("path", { class: "grid", d: `M0 ${up(value)}H${wide}` }),
      svg("text", { x: -4, y: up(value) + 4, "text-anchor": "end" }, text),
    ]),
    svg("text", { x: wide / 2, y: high + 31, "text-anchor": "middle" }, x.label),
    svg("text", { transform: `translate(${10 - LEFT} ${high / 2}) rotate(-90)`, "text-anchor": "middle" }, y.label),
    area,
    svg("rect", { class: "frame", width: wide, height: high }),
    marks,
  );
  return {
    /**
     * @param {number[][]} points
     * @param {string} colour
     * @param {LineStyle} style
     */
    line(points, colour, { name, dashes = "line", width = 2 } = {}) {
      const d = `M${points.map(([a, b]) => `${across(a).toFixed(1)} ${up(b).toFixed(1)}`).join("L")}`;
      const pattern = { dashed: "5 3", dotted: "1.5 3" }[dashes] ?? "none";
      const stroke = { stroke: colour, "stroke-width": width, "stroke-dasharray": pattern };
      if (points.length) area.append(svg("path", { d, fill: "none", ...stroke }));
      if (name) key.push([colour, name, dashes]);
    },
    /**
     * @param {number[]} point
     * @param {string} colour
     */
    dot([a, b], colour, text = "") {
      const cx = across(a);
      const cy = up(b);
      marks.append(
        svg("circle", { cx, cy, r: text ? 8 : 3.5, fill: colour, stroke: "#fff" }),
        svg("text", { class: "on", x: cx, y: cy + 3.5 }, text),
      );
    },
    /**
     * @param {number} from
     * @param {number} to
     * @param {string} colour
     * @param {string} name
     */
    band(from, to, colour, name) {
      area.prepend(
        svg("rect", {
          x: across(from),
          width: Math.max(across(to) - across(from), 1),
          height: high,
          fill: colour,
        }),
      );
      key.push([colour, name, "area"]);
    },
    /**
     * @param {number[]} span The bar stands on this part of the horizontal axis.
     * @param {number} value
     * @param {string} colour
     * @param {string} name
     * @param {() => void} [onclick]
     */
    bar([from, to], value, colour, name, onclick) {
      const size = { width: across(to) - across(from), height: Math.max(high - up(value), 0) };
      const bar = svg("rect", { x: across(from), y: up(value), ...size, fill: colour, class: onclick ? "picks" : "" });
      if (onclick) bar.addEventListener("click", onclick);
      area.append(bar);
      if (!key.some(([, text]) => text === name)) key.push([colour, name, "area"]);
    },
    done: () => captioned(title, svg("svg", { viewBox: `0 0 ${WIDTH} ${height}` }, axes), key),
  };
}

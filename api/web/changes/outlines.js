// A new road or a plot is drawn by clicking its points, which can then be dragged.

import { Field, Unusable } from "../core/field.js";
import { change, getList, listed } from "../core/state.js";
import { button, element, fill } from "../dom.js";
import { choice } from "../fields/inputs.js";
import { number } from "../fields/numbers.js";
import { INK } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { pointOf, textOf } from "../points.js";

/** @import { Pin } from "../map/overlay.js" */
/** @import { Point } from "../points.js" */
/** @import { Kind } from "./kinds.js" */

const METRES_PER_DEGREE = 111_195;
const CIRCLE_CORNERS = 48;

/**
 * Return a field for some points that are clicked on the map.
 * @param {string} key
 */
export function pointsField(key) {
  const points = () => getList(key).flatMap((text) => [pointOf(text)].filter((point) => point !== null));
  const keep = (/** @type {Point[]} */ kept) => change({ [key]: listed(kept.map(textOf)) });
  const count = element("span.quiet", { tabIndex: -1 });
  const undo = button("Undo a point", () => keep(points().slice(0, -1)), ".link");
  const field = new Field({
    label: "Place",
    key,
    control: count,
    face: element("div.picked", count, undo),
    parse() {
      const unreadable = getList(key).find((text) => !pointOf(text));
      if (unreadable !== undefined) throw new Unusable(`“${unreadable}” is no point. Click the map again.`);
      return getList(key);
    },
    display(text) {
      fill(count, `Points on the map: ${points().length || "none yet"}`);
      undo.hidden = !text;
    },
  });
  field.element.classList.add("wide");
  /** @type {() => Pin[]} */
  const pins = () =>
    points().map((point, index) => ({ point, kind: ".corner", ondrag: (moved) => keep(points().with(index, moved)) }));
  return { field, points, keep, pins };
}

/**
 * @param {Point} centre
 * @param {number} radius This is in metres.
 */
function circleRound([lon, lat], radius) {
  const north = radius / METRES_PER_DEGREE;
  const east = north / Math.cos((lat * Math.PI) / 180);
  return Array.from({ length: CIRCLE_CORNERS }, (_, index) => {
    const angle = (2 * Math.PI * index) / CIRCLE_CORNERS;
    return [lon + east * Math.cos(angle), lat + north * Math.sin(angle)];
  });
}

/** @type {Kind["place"]} */
export function lineOnMap(key) {
  const { field, points, keep, pins } = pointsField(`${key}-points`);
  return {
    fields: [field],
    read: (place) => ({
      values: { points: field.read(place) },
      missing: points().length < 2 && "Click where it leaves one road, any bends, and where it joins another.",
    }),
    click: (point) => keep([...points(), point]),
    marks() {
      const line = { type: "LineString", coordinates: points() };
      return { shapes: points().length > 1 ? [shape(line, INK, { width: 3, dashed: true })] : [], pins: pins() };
    },
  };
}

/** @type {Kind["place"]} */
export function plotOnMap(key) {
  const { field, points, keep, pins } = pointsField(`${key}-points`);
  const form = choice("Plot", `${key}-plot`, { circle: "A circle", corners: "Drawn by its corners" });
  const radius = number("Radius, m", `${key}-radius`, { min: 1, max: 5000, initial: "50" });
  const isCircle = () => form.text === "circle";
  // Points that were clicked for one shape mean nothing for the other.
  form.control.onchange = () => {
    change({ [form.key]: /** @type {HTMLSelectElement} */ (form.control).value, [field.key]: null });
  };

  function corners() {
    if (!isCircle() || !points().length) return points();
    return circleRound(points()[0], Number(radius.text) || 0);
  }

  return {
    fields: [form, radius, field],
    read(place) {
      if (form.read("") !== "circle") {
        const missing = points().length < 3 && "Click at least three corners, in their order round the plot.";
        return { values: { area: field.read(place) }, missing };
      }
      const radius_m = radius.read(`${place}.radius_m`);
      const values = { radius_m, at: field.read(place)?.[0] };
      if (points().length > 1) field.refuse("A circle has one middle. Click it again.");
      if (!values.at) return { values, missing: "Click the middle of the plot." };
      return { values, missing: !radius_m && "Enter the plot’s radius." };
    },
    click: (point) => keep(isCircle() ? [point] : [...points(), point]),
    marks() {
      const outline = { type: "Polygon", coordinates: [[...corners(), corners()[0]]] };
      return { shapes: corners().length > 2 ? [shape(outline, INK, { opacity: 0.18 })] : [], pins: pins() };
    },
  };
}

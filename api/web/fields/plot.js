// These fields hold a site's areas: their corners, which are clicked or dragged, and their people.

import { Field, Unusable } from "../core/field.js";
import { change, getList, has } from "../core/state.js";
import { button, element, fill } from "../dom.js";
import { INK } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { pointOf, textOf } from "../points.js";
import { choice, input } from "./inputs.js";
import { fields, foldedFields, shownWith } from "./layout.js";
import { number } from "./numbers.js";
import { named } from "./options.js";

/** @import { Changes } from "../core/state.js" */
/** @import { Drawing } from "../map/overlay.js" */
/** @import { Point } from "../points.js" */

const PLAN_FIGURES = {
  dwellings: "Dwellings",
  residents: "Or residents",
  pupils: "Pupils",
  floor_area_m2: "Floor area, m²",
};
const COUNTS = {
  indoor_day: "Indoors by day",
  indoor_night: "Indoors by night",
  outdoor_day: "Outdoors by day",
  outdoor_night: "Outdoors by night",
};
const MOST_AREAS = 20;
const FEWEST_CORNERS = 3;

/** @param {Point[]} corners */
function outlineOf(corners) {
  if (corners.length < FEWEST_CORNERS) return { type: "LineString", coordinates: corners };
  return { type: "Polygon", coordinates: [[...corners, corners[0]]] };
}

/**
 * Return the fields that say who is on an area: the plan's own figures, or else counts of people.
 * @param {number} index
 * @param {Schemas["Choices"]} choices
 */
function peopleFields(index, choices) {
  const numbers = (/** @type {Record<string, string>} */ labels) =>
    Object.entries(labels).map(([name, text]) => ({ name, field: number(text, `${name}${index + 1}`, { max: 1e7 }) }));
  const figures = numbers(PLAN_FIGURES);
  const counts = numbers(COUNTS);
  const use = choice("Use", `use${index + 1}`, { "": "Not given", ...named(choices.site_uses) }, { takesAny: true });
  const name = input("Name of the area", `area-name${index + 1}`, { placeholder: `Area ${index + 1}`, maxLength: 200 });
  const planFields = [...figures.map(({ field }) => field), use, name];
  const countFields = counts.map(({ field }) => field);
  return {
    keys: [...planFields, ...countFields].map((field) => field.key),
    content: [fields(planFields), foldedFields("Or count the people yourself", fields(countFields))],
    /** @param {boolean} mustBeWhole */
    read(mustBeWhole) {
      const given = [...figures, ...counts]
        .map(({ name, field }) => [name, field.read("")])
        .filter(([, value]) => value);
      const people = Object.fromEntries(given);
      const words = { use: use.read("") || undefined, name: name.read("") ?? `Area ${index + 1}` };
      if (mustBeWhole && people.floor_area_m2 && !words.use) use.refuse("Choose what the floor area is used for.");
      return { properties: { ...people, ...words }, hasPeople: given.length > 0 };
    },
  };
}

/**
 * @param {number} index
 * @param {Schemas["Choices"]} choices
 */
function areaFields(index, choices) {
  const label = `Area ${index + 1}`;
  const key = `area${index + 1}`;
  const texts = () => getList(key).filter(Boolean);
  const corners = () => texts().flatMap((text) => [pointOf(text)].filter((point) => point !== null));
  const face = element("span.quiet", { tabIndex: -1 });
  const outline = new Field({
    label,
    key,
    control: face,
    face,
    parse() {
      const unreadable = texts().find((text) => !pointOf(text));
      if (unreadable) throw new Unusable(`“${unreadable}” is no corner. Clear the plot, and draw it again.`);
      return corners();
    },
    display() {
      const missing = FEWEST_CORNERS - corners().length;
      fill(face, missing > 0 ? `Corners still needed: ${missing}. Click the map.` : `${corners().length} corners`);
    },
  });
  const people = peopleFields(index, choices);
  const keys = [key, ...people.keys];
  return {
    key,
    outline,
    corners,
    people,
    content: shownWith(outline, element("fieldset", element("legend", label), outline.element, people.content)),
    withCorners: (/** @type {Point[]} */ points) => ({ [key]: points.map(textOf).join(";") }),
    removal: Object.fromEntries(keys.map((one) => [one, null])),
  };
}

/**
 * @param {Schemas["Choices"]} choices
 * @param {Changes} whenRedrawn These changes go with each one that leaves the plot unfinished.
 */
export function plotFields(choices, whenRedrawn) {
  const allAreas = Array.from({ length: MOST_AREAS }, (_, index) => areaFields(index, choices));
  const lastIndex = () =>
    Math.max(
      allAreas.findLastIndex(({ key }) => has(key)),
      0,
    );
  const areas = () => allAreas.slice(0, lastIndex() + 1);
  const last = () => allAreas[lastIndex()];
  const isDrawn = () => areas().every((area) => area.corners().length >= FEWEST_CORNERS);

  function undo() {
    const corners = last().corners();
    if (corners.length > FEWEST_CORNERS) change(last().withCorners(corners.slice(0, -1)));
    else if (corners.length) change({ ...last().withCorners(corners.slice(0, -1)), ...whenRedrawn });
    else if (lastIndex() > 0) change(last().removal);
  }

  function addArea() {
    const next = allAreas[lastIndex() + 1];
    if (next && isDrawn()) change({ ...next.withCorners([]), ...whenRedrawn });
  }

  function clear() {
    change(Object.assign({}, ...allAreas.map((area) => area.removal), whenRedrawn));
  }

  /**
   * @param {ReturnType<typeof areaFields>} area
   * @param {boolean} mustBeWhole
   */
  function readArea({ outline, people }, mustBeWhole) {
    const corners = outline.read("areas") ?? [];
    const { properties, hasPeople } = people.read(mustBeWhole);
    if (mustBeWhole && corners.length < FEWEST_CORNERS) {
      outline.refuse("It needs at least three corners. Click them on the map, in their order round it.");
    }
    if (mustBeWhole && !hasPeople) {
      outline.refuse("It has no people. Enter its dwellings, residents, pupils or floor area.");
    }
    return { type: "Feature", properties, geometry: outlineOf(corners) };
  }

  const buttons = [button("Undo a corner", undo), button("Add an area", addArea), button("Clear", clear)];
  return {
    content: [allAreas.map((area) => area.content), element("div.buttons", buttons)],
    isDrawn,
    outlines: () => areas().map((area) => outlineOf(area.corners())),
    /**
     * Add a corner to the first area that lacks one, or else to the last.
     * @param {Point} point
     */
    add(point) {
      const area = areas().find((one) => one.corners().length < FEWEST_CORNERS) ?? last();
      change({ ...area.withCorners([...area.corners(), point]), ...whenRedrawn });
    },
    /**
     * Return the areas as GeoJSON.
     * @param {boolean} mustBeWhole If true, an area that lacks corners or people is a fault.
     */
    read(mustBeWhole) {
      return { type: "FeatureCollection", features: areas().map((area) => readArea(area, mustBeWhole)) };
    },
    /** @returns {Drawing} */
    marks() {
      const outlines = areas().map((area) => area.corners());
      const pins = areas().flatMap(({ corners, withCorners }) =>
        corners().map((point, index) => ({
          point,
          kind: ".corner",
          ondrag: (/** @type {Point} */ moved) => change(withCorners(corners().with(index, moved))),
        })),
      );
      const drawn = outlines.filter((corners) => corners.length > 1);
      return { shapes: drawn.map((corners) => shape(outlineOf(corners), INK, { opacity: 0.18 })), pins };
    },
  };
}

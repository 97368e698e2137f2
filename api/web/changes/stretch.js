// A change's stretch is clicked on the map: piece by piece, as whole roads, or as a road between two points.

import { ask, Refusal } from "../api.js";
import { Field, Unusable } from "../core/field.js";
import { change, get, getList, listed } from "../core/state.js";
import { element, fill } from "../dom.js";
import { choice, input } from "../fields/inputs.js";
import { named } from "../fields/options.js";
import { signButton } from "../fields/rows.js";
import { whole } from "../format.js";
import { textOf } from "../points.js";
import { pointsField } from "./outlines.js";

/** @import { StudyMap } from "../map/map.js" */
/** @import { Point } from "../points.js" */
/** @import { Kind } from "./kinds.js" */

/** @typedef {Pick<Schemas["SegmentProfile"], "id" | "name" | "whole_road" | "length_m" | "geometry">} Segment */

const WITHIN_PIXELS = 25;
const EXTENTS = { pieces: "Clicked pieces", roads: "Whole roads", between: "Between points" };
/** @type {Record<string, string>} */
const NOUNS = { road: "road", rail: "railway", waterway: "waterway", pipeline: "pipeline" };

/**
 * These are the segments that the service has described. They never change within a study.
 * @type {Map<number, Segment>}
 */
const known = new Map();

/**
 * @param {number} id
 * @param {AbortSignal} signal
 */
export async function segmentOf(id, signal) {
  /** @type {Segment} */
  const segment = known.get(id) ?? (await ask({ path: `segments/${id}` }, signal));
  known.set(id, segment);
  return segment;
}

/**
 * Return the segment under a click. The call has no signal, so each click is answered however soon the next one comes.
 * @param {StudyMap} map
 * @param {Point} point
 * @param {string} mode
 */
export async function segmentAt({ view }, [lon, lat], mode) {
  const within = view.unproject([0, 0]).distanceTo(view.unproject([WITHIN_PIXELS, 0]));
  /** @type {Schemas["Inspection"]} */
  const { segment, distance_m } = await ask({ path: "inspect", query: { lat, lon, mode } });
  if (distance_m > within) throw new Refusal(`No ${NOUNS[mode]} is there. Click on one.`);
  known.set(segment.id, segment);
  return segment;
}

/** @param {string} key This is a change's main key. */
export function stretchMode(key) {
  return get(`${key}-mode`, "road");
}

/**
 * Return a list with an item added, or without it if it was there.
 * @param {string[]} items
 * @param {string} item
 */
function toggled(items, item) {
  return items.includes(item) ? items.filter((other) => other !== item) : [...items, item];
}

/** @param {string} key */
function piecesField(key) {
  const ids = () => [...new Set(getList(key).filter((id) => /^\d+$/.test(id)))].map(Number);
  const toggle = (/** @type {number} */ id) => change({ [key]: listed(toggled(getList(key), String(id))) });
  const face = element("ul.pieces", { tabIndex: -1 });
  let displayed = "";
  const field = new Field({
    label: "Place",
    key,
    control: face,
    face,
    parse() {
      if (getList(key).every((id) => /^\d+$/.test(id))) return ids();
      throw new Unusable("The link’s pieces cannot be read. Remove this change, and make it again.");
    },
    display() {
      const titles = ids().map((id) => {
        const segment = known.get(id);
        return segment ? `${segment.name}, ${whole(segment.length_m)} m` : `Piece ${id}`;
      });
      if (String([ids(), titles]) === displayed) return;
      displayed = String([ids(), titles]);
      const removal = (/** @type {number} */ index) =>
        signButton("×", `Leave out ${titles[index]}`, () => toggle(ids()[index]));
      fill(
        face,
        titles.map((title, index) => element("li", title, removal(index))),
      );
    },
  });
  field.element.classList.add("wide");
  return { field, ids, toggle };
}

/**
 * Return the kind of place that is a stretch.
 * @param {{ modes?: string[], anywhere?: boolean }} options With `anywhere`, it may be the whole network.
 * @returns {Kind["place"]}
 */
export function stretchOnMap({ modes = ["road"], anywhere = false } = {}) {
  return (key, { study, map }) => {
    const extent = choice("Where", `${key}-where`, anywhere ? { ...EXTENTS, all: "Everywhere" } : EXTENTS);
    const offered = modes.filter((name) => name in study.modes);
    const mode = choice("On", `${key}-mode`, named(offered));
    const pieces = piecesField(`${key}-segments`);
    const roads = input("Roads", `${key}-roads`, { placeholder: "Click them, or type names parted by ;" });
    const ends = pointsField(`${key}-points`);
    const hasModes = offered.length > 1;
    const ownMode = () => (hasModes ? mode.text : "road");
    const roadNames = () => getList(roads.key).flatMap((name) => name.trim() || []);
    roads.element.classList.add("wide");
    // What was chosen on one network means nothing on another.
    mode.control.onchange = () => {
      const chosen = [pieces.field, roads, ends.field].map((field) => field.key);
      const lapsed = [...chosen, `${key}-criterion`, `${key}-class`].map((one) => [one, null]);
      change({ [mode.key]: /** @type {HTMLSelectElement} */ (mode.control).value, ...Object.fromEntries(lapsed) });
    };

    /** @param {string} place */
    function readPlace(place) {
      const noun = NOUNS[ownMode()];
      if (extent.text === "pieces") {
        const missing = !pieces.ids().length && `Click the ${noun} on the map. A second click leaves a piece out.`;
        return { values: { segments: pieces.field.read(place) }, missing };
      }
      if (extent.text === "all") {
        const isAdded = get(`${key}-by`) === "added";
        return { values: {}, missing: isAdded && `Transports are added on one ${noun}: choose where.` };
      }
      const road = roads.read(place) ? roadNames() : [];
      if (extent.text === "roads") return { values: { road }, missing: !road.length && `Click the ${noun}.` };
      const between = ends.field.read("");
      const isWhole = between?.length === 2 && road.length > 0;
      return { values: { road, between }, missing: !isWhole && `Click both ends of the stretch on the ${noun}.` };
    }

    return {
      fields: [extent, mode, roads, pieces.field, ends.field],
      read(place) {
        const ofMode = hasModes ? { mode: mode.read(`${place}.mode`) } : {};
        extent.read(extent.text === "all" ? place : "");
        const { values, missing } = readPlace(place);
        return { values: { ...values, ...ofMode }, missing };
      },
      async click(point) {
        if (extent.text === "all") return;
        const segment = await segmentAt(map, point, ownMode());
        if (extent.text === "pieces") return pieces.toggle(segment.id);
        if (extent.text === "roads") return change({ [roads.key]: listed(toggled(roadNames(), segment.whole_road)) });
        const isSecond = ends.points().length === 1;
        const points = isSecond ? [ends.points()[0], point] : [point];
        const names = new Set([...(isSecond ? roadNames() : []), segment.whole_road]);
        change({ [ends.field.key]: listed(points.map(textOf)), [roads.key]: listed([...names]) });
      },
      marks: () => ({ pins: extent.text === "between" ? ends.pins() : [] }),
      segmentIds: () => (extent.text === "pieces" ? pieces.ids() : []),
    };
  };
}

// The search on the map flies to what is picked, and marks it. The state holds its name and its point.

import { change, declare, drop, get, has, refresh, subscribe } from "./core/state.js";
import { button, byId, element, fill } from "./dom.js";
import { find, finderBox, nameOf } from "./fields/finder.js";
import { displayIn } from "./fields/inputs.js";
import { FOUND } from "./map/colours.js";
import { shape } from "./map/overlay.js";
import { pointOf, textOf } from "./points.js";

/** @import { Changes } from "./core/state.js" */
/** @import { Found } from "./fields/finder.js" */
/** @import { Drawing } from "./map/overlay.js" */

const UNMARKED = { found: null, found_at: null };

declare(...Object.keys(UNMARKED));

/**
 * These are the courses of the lines that were found, by name and point. A link's course is asked for again.
 * @type {Map<string, Found["geometry"]>}
 */
const courses = new Map();

/** @param {Found} match */
function markOf(match) {
  return { found: nameOf(match), found_at: textOf([match.lon, match.lat]) };
}

/** @param {{ found: string, found_at: string }} mark */
function courseOf(mark) {
  const identity = JSON.stringify(mark);
  if (!courses.has(identity)) {
    courses.set(identity, null);
    find(mark.found).then(
      ({ matches }) => {
        for (const match of matches) courses.set(JSON.stringify(markOf(match)), match.geometry);
        refresh();
      },
      () => {}, // The pin alone then marks the place.
    );
  }
  return courses.get(identity) ?? null;
}

/**
 * Return the marks of what was found.
 * @returns {Drawing}
 */
export function foundMarks() {
  const mark = { found: get("found"), found_at: get("found_at") };
  const point = pointOf(mark.found_at);
  if (!point || !mark.found) {
    Object.keys(UNMARKED).filter(has).forEach(drop);
    return {};
  }
  return {
    shapes: [shape(courseOf(mark), FOUND, { width: 20, isHalo: true })],
    pins: [{ point, kind: ".spot.found", label: mark.found }],
  };
}

/**
 * @param {import("./map/map.js").StudyMap} map
 * @param {(match: Found) => Changes | undefined} alsoChanged This says what the open task makes of a match.
 */
export function offerSearch({ view, camera }, alsoChanged) {
  const { control, list } = finderBox({
    label: "Search the map",
    placeholder: "Street, address, town or coordinates",
    onpick(match) {
      const mark = markOf(match);
      courses.set(JSON.stringify(mark), match.geometry);
      control.value = mark.found;
      change({ ...mark, ...alsoChanged(match) });
      camera.flyToFound([match.lon, match.lat], match.bounds);
      view.getCanvas().focus({ preventScroll: true });
    },
  });
  const display = displayIn(control);
  const clear = button(["×", { ariaLabel: "Clear the search" }], () => {
    control.value = "";
    change(UNMARKED);
    control.focus();
  });
  control.onfocus = () => control.select();
  fill(byId("search"), element("div.finder", control, clear, list));
  subscribe(() => {
    display(get("found"));
    clear.hidden = !has("found");
  });
}

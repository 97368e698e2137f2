// A click closes a segment, and a second click opens it again.

import { ask, Refusal } from "../api.js";
import { Outlet } from "../core/outlet.js";
import { Question } from "../core/question.js";
import { declareSegmentIds } from "../core/saved.js";
import { change, declare, drop, getList, listed } from "../core/state.js";
import { button, element } from "../dom.js";
import { shownIf } from "../fields/layout.js";
import { whole } from "../format.js";
import { BANS } from "../map/colours.js";
import { shape } from "../map/overlay.js";

/** @import { StudyMap } from "../map/map.js" */
/** @import { Point } from "../points.js" */

/** @typedef {Pick<Schemas["SegmentProfile"], "id" | "name" | "length_m" | "geometry">} Segment */

const WITHIN_PIXELS = 25;

declare("closed");
declareSegmentIds("closed");

function closedIds() {
  if (!getList("closed").every((id) => /^\d+$/.test(id))) drop("closed");
  return [...new Set(getList("closed").map(Number))];
}

/** @param {Segment} segment */
function toggle({ id }) {
  const others = closedIds().filter((other) => other !== id);
  change({ closed: listed(closedIds().includes(id) ? others : [...others, id]) });
}

/**
 * @param {Schemas["LineString"]} line
 * @returns {Point}
 */
function middle({ coordinates }) {
  const halfway = (coordinates.length - 1) / 2;
  const one = coordinates[Math.floor(halfway)];
  const other = coordinates[Math.ceil(halfway)];
  return [(one[0] + other[0]) / 2, (one[1] + other[1]) / 2];
}

/** @param {Segment[]} segments */
function closuresShown(segments) {
  const items = segments.map((one) => {
    const reopen = button(["Reopen", { ariaLabel: `Reopen ${one.name}` }], () => toggle(one));
    return element("li", `${one.name}, ${whole(one.length_m)} m`, reopen);
  });
  const pins = segments.map((one) => ({
    point: middle(one.geometry),
    kind: ".ban",
    title: `Closed: ${one.name}`,
    onclick: () => toggle(one),
  }));
  return {
    content: element("ul.closed", items),
    drawing: { shapes: segments.map((one) => shape(one.geometry, BANS, { width: 5 })), pins },
  };
}

/**
 * @param {StudyMap} map
 * @param {() => boolean} isActing This says whether the present question is about closed roads.
 */
export function closedRoads({ view }, isActing) {
  /** @type {Map<number, Segment>} */
  const known = new Map();
  const finding = new Outlet();
  const hasAny = () => isActing() && closedIds().length > 0;

  /**
   * @param {number} id
   * @param {AbortSignal} signal
   */
  async function segmentOf(id, signal) {
    /** @type {Segment} */
    const segment = known.get(id) ?? (await ask({ path: `segments/${id}` }, signal));
    known.set(id, segment);
    return segment;
  }

  const question = new Question({
    title: "Finding the closures",
    request: () => (hasAny() ? { path: "segments", body: closedIds() } : null),
    ask: (_, { signal }) => Promise.all(closedIds().map((id) => segmentOf(id, signal))),
    show: closuresShown,
  });

  /** @param {Point} point */
  function click([lon, lat]) {
    const within = view.unproject([0, 0]).distanceTo(view.unproject([WITHIN_PIXELS, 0]));
    // The call is given no signal, so that each click is answered, however soon the next one comes.
    finding.run("Finding the road", async () => {
      /** @type {Schemas["Inspection"]} */
      const { segment, distance_m } = await ask({ path: "inspect", query: { lat, lon, mode: "road" } });
      if (distance_m > within) throw new Refusal("No road is there. Click on a road to close it.");
      known.set(segment.id, segment);
      toggle(segment);
    });
  }

  const reopenAll = button("Reopen all", () => change({ closed: null }), ".link");
  return {
    question,
    content: shownIf(isActing, element("div", question.element, shownIf(hasAny, reopenAll), finding.element)),
    ids: closedIds,
    click,
  };
}

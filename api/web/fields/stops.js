// A trip's ends and stops are typed, clicked or dragged. The service finds a place that is typed by name.

import { Field } from "../core/field.js";
import { change, get, getList, listed } from "../core/state.js";
import { button, element } from "../dom.js";
import { pointOf, textOf } from "../points.js";
import { placed, shownIf, shownWith } from "./layout.js";
import { knownPoint, placeBox } from "./place.js";

/** @import { Pin } from "../map/overlay.js" */
/** @import { Point } from "../points.js" */

const MOST_STOPS = 20;

/** @param {string[]} places These are the start, the stops and the end. */
function keep(places) {
  change({ from: places[0] || null, via: listed(places.slice(1, -1)), to: places.at(-1) || null });
}

/** @param {() => boolean} takesStops This says whether the present question can call anywhere between the ends. */
export function stopFields(takesStops) {
  const all = () => [get("from"), ...getList("via"), get("to")];
  /** Return the positions in `all` of the places that act. */
  const acting = () => (takesStops() ? [...all().keys()] : [0, all().length - 1]);
  const letterAt = (/** @type {number} */ position) => String.fromCharCode(65 + acting().indexOf(position));

  /**
   * @param {string} label
   * @param {string} key
   * @param {() => number} position
   */
  function placeField(label, key, position) {
    // A semicolon parts the stops in the state, so a typed one becomes a space, which means the same to the service.
    const keepOne = (/** @type {string} */ text) => keep(all().with(position(), text.replace(/\s*;\s*/g, " ")));
    const { control, face, display } = placeBox(label, keepOne, { placeholder: "Click the map, or type a place" });
    const letter = element("span.pin.end", { ariaHidden: "true" });
    const remove = () => keep(all().toSpliced(position(), 1));
    const removal = key === "via" && button(["×", { ariaLabel: `Remove ${label.toLowerCase()}` }], remove);
    return new Field({
      label,
      key,
      control,
      face: element("div.stop", letter, face, removal),
      parse: () => all()[position()],
      display() {
        letter.textContent = letterAt(position());
        display(all()[position()]);
      },
    });
  }

  const start = placeField("From", "from", () => 0);
  const end = placeField("To", "to", () => all().length - 1);
  const stops = Array.from({ length: MOST_STOPS }, (_, index) =>
    placeField(`Stop ${index + 1}`, "via", () => index + 1),
  );
  const hasRoom = () => takesStops() && getList("via").length < MOST_STOPS;

  function addEmptyStop() {
    keep(all().toSpliced(-1, 0, ""));
    stops[getList("via").length - 1].control.focus();
  }

  function readStops() {
    const count = getList("via").length;
    const via = [];
    for (const field of stops.slice(0, count)) {
      // An empty stop is not sent, so it has no place in the request.
      const isEmpty = !field.parse("");
      const text = field.read(isEmpty ? "" : `via.${via.length}`);
      if (text) via.push(text);
    }
    if (count > MOST_STOPS) stops.at(-1)?.refuse(`A trip may have ${MOST_STOPS} stops, not ${count}. Remove some.`);
    return via;
  }

  const buttons = element(
    "div.buttons",
    shownIf(hasRoom, button("Add a stop", addEmptyStop)),
    button("Reverse", () => keep(all().toReversed())),
    button("Clear", () => keep(["", ""])),
  );
  return {
    content: [placed(start, stops, end), shownWith(start, buttons)],
    hasStops: () => getList("via").some(Boolean),
    /** Return the places as a request takes them, or null while an end is missing. */
    read() {
      const places = { from: start.read(), via: takesStops() ? readStops() : undefined, to: end.read() };
      return places.from && places.to ? places : null;
    },
    /**
     * Put a point in the first empty place, or else make it the last stop before the end.
     * @param {Point} point
     */
    add(point) {
      const empty = acting().find((position) => !all()[position]);
      if (empty !== undefined) keep(all().with(empty, textOf(point)));
      else if (hasRoom()) keep(all().toSpliced(-1, 0, textOf(point)));
    },
    /**
     * Return a pin for each place that is known.
     * @param {Schemas["SnappedPlace"][]} found These are the places as the service found them, if it has.
     * @returns {Pin[]}
     */
    pins(found = []) {
      const given = acting().filter((position) => all()[position]);
      return given.flatMap((position, index) => {
        const { lat, lon } = found[index] ?? {};
        const point = pointOf(all()[position]) ?? pointOf(`${lat},${lon}`) ?? knownPoint(all()[position]);
        if (!point) return [];
        const ondrag = (/** @type {Point} */ moved) => keep(all().with(position, textOf(moved)));
        return { point, text: letterAt(position), kind: ".end", ondrag };
      });
    },
  };
}

// These are a round's depot and its stops. They are typed, clicked, dragged, or read from a table.

import { afterUpdate } from "../core/field.js";
import { Outlet } from "../core/outlet.js";
import { change } from "../core/state.js";
import { button, element, fill, folded } from "../dom.js";
import { pointOf, textOf } from "../points.js";
import { caveats } from "../results/caveats.js";
import { counted } from "../wording.js";
import { input } from "./inputs.js";
import { fields, placed, shownIf } from "./layout.js";
import { number } from "./numbers.js";
import { knownPoint, placeField } from "./place.js";
import { nameFaults, Rows, signButton } from "./rows.js";
import { readTable, TABLE_ENDINGS, uploadButton } from "./uploads.js";

/** @import { Field } from "../core/field.js" */
/** @import { Pin } from "../map/overlay.js" */
/** @import { Point } from "../points.js" */

/**
 * @typedef {object} StopRow
 * @property {HTMLElement} element
 * @property {Field<string | undefined>} at
 * @property {ReturnType<typeof detailFields>} details
 * @property {() => void} follow This keeps what is no field in step with the state.
 */

const MOST_STOPS = 60;
const WHERE = "Click the map, or type a place";
const TEMPLATE = "name,address,amount_t,service_minutes,opens,closes\n";

/**
 * Return a stop that was read from a table, as the state holds it.
 * @param {Schemas["TableRead"]["stops"][number]} stop
 */
function rowOf({ at, name, unload_t, service_minutes, opens, closes }) {
  const texts = {
    "": at.node ?? at.name ?? `${at.lat},${at.lon}`,
    "-name": name,
    "-t": unload_t,
    "-minutes": service_minutes || null,
    "-opens": opens?.slice(0, 5),
    "-closes": closes?.slice(0, 5),
  };
  const given = Object.entries(texts).filter(([, text]) => (text ?? null) !== null);
  return Object.fromEntries(given.map(([ending, text]) => [ending, String(text)]));
}

/** @param {string} key */
function detailFields(key) {
  return {
    unload_t: number("Unload, t", `${key}-t`, { max: 200 }),
    service_minutes: number("Minutes there", `${key}-minutes`, { max: 1440, placeholder: 0 }),
    opens: input("Opens", `${key}-opens`, { placeholder: "Such as 07:00" }),
    closes: input("Closes", `${key}-closes`, { placeholder: "Such as 16:30" }),
    name: input("Name", `${key}-name`, { placeholder: "Optional", maxLength: 200 }),
  };
}

/**
 * Return all that is set for a stop in one line, so that nothing acts unseen while its fields are folded.
 * @param {ReturnType<typeof detailFields>} details
 */
function inOneLine({ name, unload_t, service_minutes, opens, closes }) {
  const parts = [
    name.text,
    unload_t.text && `${unload_t.text} t`,
    service_minutes.text && `${service_minutes.text} min`,
    opens.text && `opens ${opens.text}`,
    closes.text && `closes ${closes.text}`,
  ];
  return parts.filter(Boolean).join(", ") || "amount, time and opening hours";
}

/**
 * @param {Field<unknown>} field
 * @param {string} text
 * @param {Schemas["SnappedPlace"] | undefined} found
 * @returns {Pin[]}
 */
function pinOf(field, text, found) {
  const point = pointOf(field.text) ?? pointOf(`${found?.lat},${found?.lon}`) ?? knownPoint(field.text);
  return point ? [{ point, text, kind: ".end", ondrag: (moved) => field.set(textOf(moved)) }] : [];
}

/** @param {() => Schemas["Round"] | undefined} planned This gives the round that is on show, if one is. */
export function deliveryFields(planned) {
  const depot = placeField("Depot", "depot", "Click the map, or type the depot");
  /** @type {Rows<StopRow>} */
  const rows = new Rows("stop", MOST_STOPS, stopRow);
  const reading = new Outlet();
  const given = () => rows.all.filter(({ at }) => at.text);

  /**
   * Return a stop's number, which is its turn in the round once that is planned, and the place that was found for it.
   * @param {Field<unknown>} at
   */
  function turnOf(at) {
    const number = given().findIndex((row) => row.at === at) + 1;
    const served = planned()?.stops ?? [];
    const turn = served.findIndex((stop) => stop.number === number);
    return { text: String(turn + 1 || number || "?"), found: served[turn]?.place };
  }

  /**
   * @param {string} key
   * @param {number} index
   */
  function stopRow(key, index) {
    const title = `Stop ${index + 1}`;
    const at = placeField(title, key, WHERE);
    at.set = (text) => change({ [key]: text }); // An empty stop keeps its key, and so its row.
    const details = detailFields(key);
    const summary = element("span");
    const fold = folded(summary, fields(Object.values(details)));
    const badge = element("span.pin.end", { ariaHidden: "true" });
    const up = index > 0 && signButton("↑", `Move stop ${index + 1} up`, () => rows.moveUp(index));
    const removal = signButton("×", `Remove stop ${index + 1}`, () => rows.remove(index));
    nameFaults(title, Object.values(details));
    const box = element("div.delivery", element("div.stop", badge, at.element, up, removal), fold);
    return {
      element: box,
      at,
      details,
      follow() {
        badge.textContent = turnOf(at).text;
        summary.textContent = `${title}: ${inOneLine(details)}`;
        fold.hidden = !at.text;
        fold.open ||= Boolean(fold.querySelector("[aria-invalid=true]"));
      },
    };
  }

  afterUpdate(() => rows.all.forEach((row) => row.follow()));

  function read() {
    const start = depot.read("depot");
    /** @type {object[]} */
    const stops = [];
    for (const { at, details } of rows.all) {
      if (!at.text) {
        at.read("");
        continue;
      }
      const place = `stops.${stops.length}`;
      const own = Object.entries(details).map(([name, field]) => [name, field.read(`${place}.${name}`)]);
      stops.push({ ...Object.fromEntries(own), at: at.read(place) });
    }
    if (!start) return "Click the depot on the map, or type it. Further clicks add the stops.";
    if (!stops.length) return "Click each stop on the map, type it, or upload a table of them.";
    return { depot: start, stops };
  }

  /** @param {File[]} files */
  function take([file]) {
    reading.run(`Reading ${file.name}`, async ({ signal }) => {
      const answer = await readTable("stops", file, signal);
      if (!signal.aborted) change(rows.replacedBy(answer.stops.map(rowOf)));
      return [element("p.quiet.small", `${file.name} gave ${counted(answer.stops.length, "stop")}.`), caveats(answer)];
    });
  }

  function addEmptyStop() {
    rows.add({ "": "" });
    rows.all.at(-1)?.at.control.focus();
  }

  function clear() {
    fill(reading.body);
    change({ ...rows.replacedBy([]), depot: null });
  }

  const template = { href: `data:text/csv,${encodeURIComponent(TEMPLATE)}`, download: "stops.csv" };
  const buttons = [
    shownIf(() => rows.hasRoom, button("Add a stop", addEmptyStop)),
    uploadButton("Upload stops", { endings: TABLE_ENDINGS }, take).face,
    button("Clear", clear),
  ];
  return {
    content: [
      element("div.stop", element("span.pin.end", { ariaHidden: "true" }, "D"), placed(depot)),
      rows.element,
      element("div.buttons", buttons),
      element("p.quiet.small", "A table replaces the stops. ", element("a", template, "Download one to fill in"), "."),
      reading.element,
    ],
    read,
    take,
    /**
     * Make a point the depot, or else the first empty stop, or else a new one.
     * @param {Point} point
     */
    add(point) {
      const empty = [depot, ...rows.all.map((row) => row.at)].find((field) => !field.text);
      if (empty) empty.set(textOf(point));
      else rows.add({ "": textOf(point) });
    },
    pins() {
      const stops = given().flatMap(({ at }) => pinOf(at, turnOf(at).text, turnOf(at).found));
      return [...pinOf(depot, "D", planned()?.depot), ...stops];
    },
  };
}

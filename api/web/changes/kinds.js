// These are the kinds of change that a what-if can make. Each has a kind of place, and fields of its own.

import { change } from "../core/state.js";
import { choice, input, tick } from "../fields/inputs.js";
import { number } from "../fields/numbers.js";
import { named, namedCargoes } from "../fields/options.js";
import { lineOnMap, plotOnMap } from "./outlines.js";
import { stretchMode, stretchOnMap } from "./stretch.js";

/** @import { Field } from "../core/field.js" */
/** @import { Context } from "../core/page.js" */
/** @import { Drawing } from "../map/overlay.js" */
/** @import { Point } from "../points.js" */

/** @typedef {{ values: Record<string, unknown>, missing?: string | false }} Reading `missing` says what to do next. */
/**
 * @typedef {object} Part This is a part of a change's form.
 * @property {Field<unknown>[]} fields
 * @property {(place: string) => Reading} read It is given the change's place in the request.
 */
/**
 * @typedef {object} OnMap This is what a change's place has besides its fields.
 * @property {(point: Point) => Promise<void> | void} click
 * @property {() => Drawing} marks
 * @property {() => number[]} [segmentIds]
 */
/**
 * @typedef {object} Kind
 * @property {string} title
 * @property {(key: string, context: Context) => Part & OnMap} place
 * @property {(key: string, context: Context) => Part} own
 */

const TUNNEL_CATEGORIES = {
  A: "A: open to all",
  B: "B: no very large explosions",
  C: "C: no large explosions or toxic releases",
  D: "D: no large fires either",
  E: "E: almost no dangerous goods",
};
const ROAD_KINDS = {
  secondary: "Secondary road",
  motorway: "Motorway",
  trunk: "Trunk road",
  primary: "Primary road",
  tertiary: "Tertiary road",
  unclassified: "Minor road",
};
const BUILDINGS = {
  school: "School",
  "day-care": "Day care",
  hospital: "Hospital",
  "care-home": "Care home",
  crowd: "Place for crowds",
};
const WITH_TRANSPORTS = ["road", "rail", "waterway"];
const ALL_MODES = [...WITH_TRANSPORTS, "pipeline"];
const SPEEDS = { min: 5, max: 150 };
const PEOPLE = { min: 1, max: 1e6 };

/**
 * Return a part that sends each field's value under its name, and leaves out those that are empty.
 * @param {Record<string, Field<unknown>>} byName
 * @param {Record<string, string>} needed This says what to do if one of these is empty.
 * @returns {Part}
 */
function partOf(byName, needed = {}) {
  return {
    fields: Object.values(byName),
    read(place) {
      const pairs = Object.entries(byName).map(([name, field]) => [name, field.read(`${place}.${name}`)]);
      const values = Object.fromEntries(pairs.filter(([, value]) => (value ?? "") !== ""));
      return { values, missing: Object.entries(needed).find(([name]) => !(name in values))?.[1] };
    },
  };
}

/**
 * Return a part whose figure is given in one of several ways. A choice says which.
 * @param {Field<string>} way
 * @param {Record<string, Part>} parts
 * @returns {Part}
 */
function oneOf(way, parts) {
  return {
    fields: [...new Set([way, ...Object.values(parts).flatMap((part) => part.fields)])],
    read: (place) => parts[way.read("") ?? ""]?.read(place) ?? { values: {} },
  };
}

/** @type {(label: string, key: string, context: Context) => Field<string>} */
function cargoChoice(label, key, { choices }) {
  return choice(label, `${key}-cargo`, { "": "All cargoes", ...namedCargoes(choices) }, { takesAny: true });
}

/** @type {Kind["own"]} */
function closure(key, context) {
  const local = tick("Local deliveries may still enter", `${key}-local`);
  local.element.classList.add("wide");
  return partOf({
    cargo: cargoChoice("Closed to", key, context),
    hours: input("Only at these hours", `${key}-hours`, { placeholder: "As 07:00-19:00", maxLength: 200 }),
    local_access: local,
  });
}

/** @type {Kind["own"]} */
function accidentRate(key) {
  const factor = number("Times today’s", `${key}-factor`, { min: 0.001, max: 1000, placeholder: "0.5 halves it" });
  const rate = number("Accidents per million vehicle-km", `${key}-rate`, { min: 0.0001, max: 50 });
  return oneOf(choice("The rate is", `${key}-by`, { factor: "Multiplied", rate: "Set anew" }), {
    factor: partOf({ factor }, { factor: "Enter how many times today’s rate it becomes." }),
    rate: partOf({ per_million_km: rate }, { per_million_km: "Enter the new rate." }),
  });
}

/** @type {Kind["own"]} */
function growth(key, context) {
  const cargo = cargoChoice("Cargo", key, context);
  const factor = number("Times today’s", `${key}-factor`, { max: 1000, placeholder: "2 doubles them" });
  const added = number("More transports a year", `${key}-added`, { min: 0.001, max: 1e7 });
  return oneOf(choice("Transports are", `${key}-by`, { factor: "Multiplied", added: "Added" }), {
    factor: partOf({ factor, cargo }, { factor: "Enter how many times today’s transports there will be." }),
    added: partOf(
      { add_per_year: added, cargo },
      { add_per_year: "Enter how many transports are added.", cargo: "Choose the cargo that is added." },
    ),
  });
}

/** @type {Kind["own"]} */
function move(key, context) {
  const cargo = cargoChoice("Cargo", key, context);
  const share = number("Share that moves, %", `${key}-share`, { min: 0.1, max: 100, initial: "100" });
  const onto = input("Onto these roads, parted by ;", `${key}-onto`, { placeholder: "The fastest legal way" });
  onto.element.classList.add("wide");
  return {
    fields: [cargo, share, onto],
    read(place) {
      const percent = share.read(`${place}.share`);
      const roads = onto.read(`${place}.to`)?.split(";") ?? [];
      const to = roads.map((road) => road.trim()).filter(Boolean);
      return {
        values: { cargo: cargo.read(`${place}.cargo`) || undefined, share: (percent ?? 0) / 100, to },
        missing: !percent && "Enter the share that moves.",
      };
    },
  };
}

/** @type {Kind["own"]} */
function transClass(key, { choices }) {
  const criteria = () => choices.trans_criteria[stretchMode(key)] ?? {};
  const criterion = choice("Criterion", `${key}-criterion`, () => ({
    "": "Choose one",
    ...named(Object.keys(criteria())),
  }));
  const grade = choice("Class", `${key}-class`, () => {
    const meanings = Object.entries(criteria()[criterion.text] ?? {});
    return {
      "": "Choose one",
      ...Object.fromEntries(meanings.map(([letter, text]) => [letter, `${letter}: ${text}`])),
    };
  });
  criterion.control.onchange = () => {
    change({ [criterion.key]: /** @type {HTMLSelectElement} */ (criterion.control).value, [grade.key]: null });
  };
  return partOf({ criterion, class: grade }, { criterion: "Choose a criterion.", class: "Choose its new class." });
}

/** @type {Kind["own"]} */
function newRoad(key) {
  return partOf(
    {
      name: input("Name", `${key}-name`, { initial: "New road", maxLength: 200 }),
      kind: choice("Kind", `${key}-kind`, ROAD_KINDS),
      speed_kph: number("Speed limit, km/h", `${key}-speed`, { ...SPEEDS, initial: "80" }),
      one_way: tick("One way, as drawn", `${key}-one-way`),
    },
    { name: "Give the road a name.", speed_kph: "Enter its speed limit." },
  );
}

/** @param {string} key */
function nameOf(key) {
  return input("Name", `${key}-name`, { placeholder: "Optional", maxLength: 200 });
}

/**
 * The type makes `tsc` fail if the service has a kind that is missing here.
 * @type {Record<Exclude<keyof Schemas["Changes"], "name">, Kind>}
 */
export const KINDS = {
  close: { title: "Close a road or a line", place: stretchOnMap({ modes: WITH_TRANSPORTS }), own: closure },
  speed: {
    title: "Set a speed limit",
    place: stretchOnMap(),
    own: (key) =>
      partOf({ limit_kph: number("New limit, km/h", `${key}-limit`, SPEEDS) }, { limit_kph: "Enter the new limit." }),
  },
  tunnel: {
    title: "Set a tunnel’s category",
    place: stretchOnMap(),
    own: (key) => partOf({ category: choice("Category", `${key}-category`, TUNNEL_CATEGORIES, { initial: "E" }) }),
  },
  new_road: { title: "Build a road", place: lineOnMap, own: newRoad },
  housing: {
    title: "Build homes",
    place: plotOnMap,
    own: (key) =>
      partOf(
        { residents: number("Residents", `${key}-residents`, PEOPLE), name: nameOf(key) },
        { residents: "Enter how many will live there." },
      ),
  },
  school: {
    title: "Build a school, hospital or venue",
    place: plotOnMap,
    own: (key) =>
      partOf(
        {
          kind: choice("Kind", `${key}-kind`, BUILDINGS),
          people: number("People when it is full", `${key}-people`, PEOPLE),
          name: nameOf(key),
        },
        { people: "Enter how many people it holds." },
      ),
  },
  grow: {
    title: "More or fewer transports",
    place: stretchOnMap({ modes: WITH_TRANSPORTS, anywhere: true }),
    own: growth,
  },
  move: { title: "Move transports elsewhere", place: stretchOnMap({ modes: WITH_TRANSPORTS }), own: move },
  accident_rate: { title: "Change the accident rate", place: stretchOnMap({ modes: ALL_MODES }), own: accidentRate },
  trans: { title: "Change a TRANS criterion", place: stretchOnMap({ modes: ALL_MODES }), own: transClass },
};

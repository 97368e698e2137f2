// These fields say which measures a site tries.

import { element } from "../dom.js";
import { choice, tick } from "./inputs.js";
import { fields, foldedFields } from "./layout.js";
import { number } from "./numbers.js";
import { named } from "./options.js";

/**
 * A measure that starts with no distance holds on the whole site. One that `protects` may be given its own effect.
 * @type {Record<Schemas["Measure"]["kind"], { title: string, label: string, initial?: string, protects?: boolean }>}
 */
const MEASURES = {
  setback: { title: "Set the buildings back", label: "No buildings within, m", initial: "40" },
  move: { title: "Move the whole plan away", label: "Further away by, m", initial: "20" },
  "no-lingering": { title: "Keep people from staying outdoors", label: "Nobody stays within, m", initial: "40" },
  wall: { title: "Build a wall", label: "A wall at, m", initial: "10", protects: true },
  ditch: { title: "Dig a ditch", label: "A ditch at, m", initial: "10", protects: true },
  "fire-rated-facades": { title: "Fire-rated facades", label: "Facades within, m", protects: true },
  "blast-resistant": { title: "Blast-resistant buildings", label: "Buildings within, m", protects: true },
  ventilation: { title: "Ventilation that shuts off", label: "Ventilation within, m", protects: true },
  shelter: { title: "A protection of your own", label: "Protected within, m", protects: true },
};

/** @param {Schemas["Choices"]} choices */
export function measureFields(choices) {
  const scenarios = Object.values(choices.scenarios).flatMap((pairs) => pairs.map(([, scenario]) => scenario));
  const against = choice("Against", "shelter-against", named([...new Set(scenarios)]));
  const all = Object.entries(MEASURES).map(([kind, { title, label, initial = "", protects }]) => {
    const placeholder = kind === "shelter" ? "" : "The usual";
    return {
      kind,
      isTaken: tick(title, kind),
      distance: number(label, `${kind}-m`, { initial, max: 10_000, placeholder: initial ? "" : "Any" }),
      effect: protects && number("Fewer deaths, %", `${kind}-effect`, { max: 100, placeholder }),
    };
  });

  function read() {
    /** @type {object[]} */
    const measures = [];
    for (const { kind, isTaken, distance, effect } of all) {
      const place = `measure.${measures.length}`;
      if (!isTaken.read("")) continue;
      const percent = effect ? effect.read(`${place}.effect`) : undefined;
      const scenario = kind === "shelter" ? against.read(`${place}.scenarios`) : undefined;
      const distance_m = distance.read(place);
      if (distance.initial && distance_m === undefined) distance.refuse("Give the metres from the nearest source.");
      if (effect && scenario && percent === undefined) effect.refuse("Give the share of the deaths that it prevents.");
      measures.push({ kind, distance_m, effect: percent && percent / 100, scenarios: scenario && [scenario] });
    }
    return measures;
  }

  const rows = all.map(({ kind, isTaken, distance, effect }) => [
    isTaken.element,
    fields(distance, effect, kind === "shelter" && against),
  ]);
  return { content: foldedFields("Measures", element("div.measure-list", rows)), read };
}

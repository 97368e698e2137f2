// These fields say what is to be set on a road: a flow, a ban or an accident rate.

import { choice, input } from "../fields/inputs.js";
import { number } from "../fields/numbers.js";
import { namedCargoes } from "../fields/options.js";
import { figure } from "../format.js";

/** @typedef {Schemas["SegmentProfile"]} Segment */

const KINDS = { flow: "A flow", ban: "A ban", rate: "An accident rate" };
const BANS = {
  "dangerous-goods": "Dangerous goods",
  "dangerous-goods-through": "Dangerous goods, except local deliveries",
  "water-polluting": "Goods that pollute water",
  "explosive-or-flammable": "Explosive or flammable goods",
  lorries: "Lorries",
  "lorries-through": "Lorries, except local deliveries",
  all: "All traffic",
};

/** @param {Schemas["Choices"]} choices */
export function editFields(choices) {
  const kind = choice("What to set", "set", KINDS);
  const cargo = choice("Cargo", "set-cargo", namedCargoes(choices));
  const transports = number("Transports a year, both ways together", "set-transports", { max: 1e7 });
  const ban = choice("Banned", "set-ban", BANS);
  const hours = input("Hours", "set-hours", { placeholder: "Always; or Mo-Fr 07:00-09:00", maxLength: 300 });
  const rate = number("Accidents per million vehicle-km", "set-rate");
  const note = input("Where this is from (optional)", "set-note", { placeholder: "Count of May 2026", maxLength: 300 });
  for (const field of [kind, ban, hours, rate, note]) field.element.classList.add("wide");

  /** Return what is to be set, and what is still missing from it. */
  function read() {
    const common = { note: note.read() };
    switch (kind.read()) {
      case "ban":
        return { edit: { ...common, ban: ban.read(), ban_hours: hours.read() }, missing: "" };
      case "rate": {
        const edit = { ...common, accident_rate_per_million_km: rate.read() };
        return { edit, missing: rate.text ? "" : "Give the accident rate." };
      }
      default: {
        const edit = { ...common, cargo: cargo.read(), transports_per_year: transports.read() };
        return { edit, missing: transports.text ? "" : "Give the transports a year. For none, give 0." };
      }
    }
  }

  /**
   * Say what the study now takes for what is to be set.
   * @param {Segment} segment
   */
  function presentValue(segment) {
    if (kind.text === "ban") return "A ban steers routes and decisions. It adds to the map’s own, and moves no flow.";
    if (kind.text === "rate") {
      const perMillionKm = (1e9 * segment.accident_probability) / segment.length_m;
      const origin = segment.accident_rate_origin === "user" ? "from your data" : "from the average for its class";
      return `The study now takes ${figure(perMillionKm)} here, ${origin}.`;
    }
    const flow = figure(segment.cargo[cargo.text]?.transports_per_year ?? 0);
    if (segment.divided) return `The study now takes ${flow} on this carriageway, which gets half of what you set.`;
    return `The study now takes ${flow} here.`;
  }

  return { kind, values: [cargo, transports, ban, hours, rate], note, read, presentValue };
}

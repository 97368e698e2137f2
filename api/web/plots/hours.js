// This plot has a bar for each hour of departure.

import { SERIES } from "../map/colours.js";
import { clockTime, dayOf } from "../results/clock.js";
import { chart } from "./chart.js";

/** @typedef {Schemas["HourTried"]} Hour */

export const STATUSES = {
  open: { title: "Allowed", colour: "#7fb2d4" },
  diverted: { title: "A timed ban forces other roads", colour: SERIES[1] },
  "too early": { title: "Too early for a stop", colour: "#9aa2ab" },
  banned: { title: "Not possible", colour: "#f6d5d2" },
};
const BEST = { title: "The least risk", colour: "#00503d" };
const HOURS_A_TICK = 3;

/**
 * @param {Schemas["BestHour"]} answer
 * @returns {[number, string][]}
 */
function ticksOf({ hours, span }) {
  return hours.flatMap(({ depart }, index) => {
    const hour = Number(clockTime(depart).slice(0, 2));
    if (span === "week") return hour === 12 ? [[index, dayOf(depart).slice(0, 3)]] : [];
    return hour % HOURS_A_TICK ? [] : [[index + 0.5, clockTime(depart)]];
  });
}

/**
 * @param {Schemas["BestHour"]} answer
 * @param {string} kind This is "trip" or "round".
 * @param {(hour: Hour) => void} pick
 */
export function hoursPlot(answer, kind, pick) {
  const most = Math.max(...answer.hours.map((hour) => hour.expected_fatalities ?? 0));
  if (!most) return null;
  const top = 1.1 * most;
  const plot = chart(
    "The risk at each hour of departure",
    { label: "Departure", from: 0, to: answer.hours.length, ticks: ticksOf(answer) },
    { label: `Expected deaths a ${kind}`, from: 0, to: top },
  );
  for (const [index, hour] of answer.hours.entries()) {
    const { title, colour } = hour.depart === answer.best?.depart ? BEST : STATUSES[hour.status];
    if (hour.status === "banned") plot.bar([index, index + 1], top, colour, title);
    else plot.bar([index + 0.08, index + 0.92], hour.expected_fatalities ?? 0, colour, title, () => pick(hour));
  }
  return plot.done();
}

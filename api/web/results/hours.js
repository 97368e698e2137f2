// This module shows a journey's risk at each hour of departure.

import { downloads } from "../core/outlet.js";
import { button, element, folded, table } from "../dom.js";
import { change, figure } from "../format.js";
import { hoursPlot, STATUSES } from "../plots/hours.js";
import { caveats } from "./caveats.js";
import { clockTime, dayOf } from "./clock.js";
import { finding, paragraph } from "./finding.js";

/** @typedef {Schemas["HourTried"]} Hour */

/**
 * @param {Schemas["BestHour"]} answer
 * @param {Hour} hour
 */
function remarkOn({ best, usual }, hour) {
  if (hour.status !== "open") return `${STATUSES[hour.status].title}. ${hour.reasons.join(" ")}`;
  if (hour.depart === best?.depart) return element("strong", "The least risk");
  return hour.depart === usual?.depart ? "The usual hour" : "";
}

/**
 * @param {Schemas["BestHour"]} answer
 * @param {import("../api.js").Call} call
 * @param {string} kind This is "trip" or "round".
 * @param {(moment: string) => void} pick
 */
export function hoursCompared(answer, call, kind, pick) {
  const { best, best_by_day: bestByDay, usual } = answer;
  const leaveAt = (/** @type {Hour} */ hour) => pick(hour.depart.slice(0, 16));
  const when = (/** @type {Hour} */ hour) => `${clockTime(hour.depart)} on ${dayOf(hour.depart)}`;

  /** @param {Hour} hour */
  function rowOf(hour) {
    const choose = button([clockTime(hour.depart), { ariaLabel: `Pick ${when(hour)}` }], () => leaveAt(hour), ".link");
    return [
      hour.status === "banned" ? clockTime(hour.depart) : choose,
      hour.duration_s === null ? "–" : Math.round(hour.duration_s / 60),
      figure(hour.expected_fatalities),
      change(usual?.expected_fatalities ?? null, hour.expected_fatalities),
      remarkOn(answer, hour),
    ];
  }

  const days = [...new Set(answer.hours.map((hour) => dayOf(hour.depart)))].map((day) => {
    const rows = answer.hours.filter((hour) => dayOf(hour.depart) === day).map(rowOf);
    return folded(`Each hour of ${day}`, table("", ["Leave", ">Min", ">Expected deaths", ">Against usual", ""], rows));
  });
  const [opening, ...rest] = answer.summary;
  const offers = [
    best && button(`Leave at ${when(best)}`, () => leaveAt(best), ".main"),
    bestByDay && button(`By day: leave at ${when(bestByDay)}`, () => leaveAt(bestByDay)),
  ];
  return [
    element("h2", "The best hour to leave"),
    finding(opening),
    paragraph(rest.join(" ")),
    element("p.quiet", `${answer.name}, carrying ${answer.cargo}.`),
    element("div.buttons", offers),
    hoursPlot(answer, kind, leaveAt),
    element("p.quiet.small", "Click a bar, or an hour below, to make it the departure."),
    days,
    downloads(call, { "Download the chart": "png" }),
    caveats(answer),
  ];
}

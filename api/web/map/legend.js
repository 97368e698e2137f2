// The legend is the key to what the map shows now.

import { byId, element, fill, swatch } from "../dom.js";
import { titled } from "../format.js";
import { BANS, NATURE, PLACES, PROTECTED, SCALES } from "./colours.js";
import { MARKS } from "./style.js";

/** @import { Scale } from "./colours.js" */
/** @import { KeyGroup } from "./overlay.js" */
/** @import { Layers } from "./style.js" */

/** @param {number} value */
function short(value) {
  return value < 0.001 ? value.toExponential(0) : String(value);
}

/**
 * @param {number | undefined} low
 * @param {number} high
 */
function bandText(low, high) {
  if (!low) return `under ${short(high)}`;
  if (!high) return `${short(low)} or more`;
  return `${short(low)} to ${short(high)}`;
}

/**
 * Return a scale's entries, with the highest first.
 * @param {Scale} scale
 */
function bands({ limits, colours, least }, kind = "line") {
  const entries = colours.map((colour, index) => [colour, bandText(limits[index - 1] ?? least, limits[index]), kind]);
  return entries.reverse();
}

/**
 * Return a title with the filters that act on its layer.
 * @param {string} title
 * @param {...(string | undefined)} filters
 */
function filtered(title, ...filters) {
  const texts = filters.flatMap((filter) => filter?.replace("-", " ") || []);
  return [title, ...texts].join(", ");
}

/**
 * @param {Schemas["StudySummary"]} study
 * @param {Layers} layers
 */
function groupsOf(study, { score, contours, people, places, bans, mode, cargo }) {
  /** @type {KeyGroup[]} */
  const groups = [];
  if (score) {
    const none = ["#bcc2c9", `no known flow, or no mapped ${score === "environment" ? "nature" : "people"}`];
    groups.push({ title: filtered(SCALES[score].title, mode, cargo), entries: [...bands(SCALES[score]), none] });
  }
  if (score === "environment") {
    const covers = Object.entries(NATURE).map(([kind, colour]) => [colour, kind, "area"]);
    groups.push({ title: "Nature", entries: [...covers, [PROTECTED, "protected area"]] });
  }
  if (contours) {
    const title = filtered(SCALES.contours.title, mode, cargo && "all cargoes");
    groups.push({ title, entries: bands(SCALES.contours, people ? "line" : "wash") });
  }
  if (people) groups.push({ title: `${SCALES.people.title}, by ${people}`, entries: bands(SCALES.people, "area") });
  if (bans) {
    const entries = [
      [BANS, "closed, at least at times"],
      [BANS, "local traffic only", "dashed"],
    ];
    groups.push({ title: `Bans on ${cargo?.replace("-", " ") || "any cargo"} in the usual tanker`, entries });
  }
  const marked = Object.keys(study.modes).filter((name) => name in MARKS);
  const entries = marked.map((name) => [MARKS[name].colour, titled(name), name === "rail" ? "dashed" : "dotted"]);
  if (places) entries.unshift([PLACES, "Vulnerable or crowd place", "dot"]);
  return [...groups, { title: "", entries }];
}

/** @param {KeyGroup} group */
function groupShown({ title, entries }) {
  const lines = entries.map(([colour, text, kind]) => element("div", swatch(colour, kind), text));
  return lines.length > 0 && element("div.group", title && element("strong", title), lines);
}

/**
 * @param {Schemas["StudySummary"]} study
 * @param {Layers} layers
 * @param {KeyGroup[]} drawn These are the groups of the open task's own drawings.
 */
export function showKey(study, layers, drawn) {
  fill(byId("legend"), [...drawn, ...groupsOf(study, layers)].map(groupShown));
}

// The legend is the key to what the map shows now.

import { byId, element, fill, swatch } from "../dom.js";
import { titled, whole } from "../format.js";
import { explained } from "../results/terms.js";
import { chanceAYear, linesOf, scientific } from "../wording.js";
import { BANS, CONTOUR_LINE, hatchGapOf, INK, NATURE, PLACES, PROTECTED, SCALES, ZONES } from "./colours.js";
import { isOneOfSeveralModes, MARKS } from "./style.js";

/** @import { Scale } from "./colours.js" */
/** @import { KeyEntry, KeyGroup } from "./overlay.js" */
/** @import { Layers, Mapped } from "./style.js" */

/** This is the key that is on show, so that it is drawn again only when it changes. */
let onShow = "";

/**
 * Return a scale's entries, with the highest first. A chance is given in words, with its figure beside them.
 * @param {Scale} scale
 * @param {(band: number) => string} kindOf This gives the kind of a band's swatch.
 * @returns {KeyEntry[]}
 */
function bands({ limits, colours, least, isChance }, kindOf) {
  const entries = colours.map((colour, band) => {
    const from = limits[band - 1] ?? least;
    const limit = from ?? limits[0];
    if (isChance) return [colour, `${from ? "over" : "under"} ${chanceAYear(limit)}`, kindOf(band), scientific(limit)];
    if (!from) return [colour, `under ${limit}`, kindOf(band)];
    return [colour, band < limits.length ? `${from} to ${limits[band]}` : `${from} or more`, kindOf(band)];
  });
  return entries.reverse();
}

/**
 * Return what is said of a layer that shows one mode among several.
 * @param {Mapped} mapped
 * @param {Layers} layers
 */
function modeAlone({ study }, layers) {
  return isOneOfSeveralModes(study, layers) && `${linesOf([layers.mode ?? ""])} alone`;
}

/**
 * @param {Mapped} mapped
 * @param {Layers} layers
 * @returns {KeyGroup[]}
 */
function scoreGroups(mapped, layers) {
  const { score, cargo = "" } = layers;
  if (!score) return [];
  const standIn = score === "trans" && mapped.choices.trans_stand_ins?.[cargo];
  const parts = [SCALES[score].title, modeAlone(mapped, layers), cargo, standIn && `scored as ${standIn}`];
  const title = parts.filter(Boolean).join(", ").replaceAll("-", " ");
  const none = ["#bcc2c9", `no known transports, or no ${score === "environment" ? "nature" : "people"} near`];
  const groups = [{ title, scale: bands(SCALES[score], (band) => `band${band}`), entries: [none] }];
  if (score !== "environment") return groups;
  const covers = Object.entries(NATURE).map(([kind, colour]) => [colour, kind, "area"]);
  return [...groups, { title: "Nature", entries: [...covers, [PROTECTED, "protected area"]] }];
}

/**
 * @param {Mapped} mapped
 * @param {Layers} layers
 * @returns {KeyGroup}
 */
function contourGroup(mapped, layers) {
  const alone = modeAlone(mapped, layers);
  const title = [SCALES.contours.title, alone, layers.cargo && "all cargoes"].filter(Boolean).join(", ");
  const outlined = { ...SCALES.contours, colours: SCALES.contours.colours.map(() => CONTOUR_LINE) };
  const scale = layers.people ? bands(outlined, (band) => `contour${band}`) : bands(SCALES.contours, () => "wash");
  return { title, scale, entries: alone ? [[CONTOUR_LINE, "these levels, from all modes", "dotted"]] : [] };
}

/**
 * @param {Mapped} mapped
 * @param {Layers} layers
 * @returns {KeyGroup}
 */
function zoneGroup(mapped, layers) {
  const zones = mapped.choices.planning_zones ?? [];
  const entries = zones.map(({ name, distance_m }, index) => {
    return [ZONES, name, `hatching${hatchGapOf(index, zones.length)}`, `${whole(distance_m)} m`];
  });
  const foreign = mapped.choices.judged_by?.foreign && "a foreign yardstick";
  return { title: ["Planning zones", modeAlone(mapped, layers), foreign].filter(Boolean).join(", "), entries };
}

/**
 * @param {Mapped} mapped
 * @param {Layers} layers
 */
function groupsOf(mapped, layers) {
  const { contours, people, places, bans, zones, cargo } = layers;
  const groups = scoreGroups(mapped, layers);
  if (contours) groups.push(contourGroup(mapped, layers));
  if (people) {
    groups.push({
      title: `${SCALES.people.title}, by ${people}`,
      scale: bands(SCALES.people, () => "area"),
      entries: [],
    });
  }
  if (zones) groups.push(zoneGroup(mapped, layers));
  if (bans) {
    const entries = [
      [INK, "closed, at least at times", "closed"],
      [INK, "local traffic only", "local"],
      [BANS, "a ban, also at one point", "no-entry"],
    ];
    groups.push({ title: `Bans on ${cargo?.replaceAll("-", " ") || "any cargo"} in the usual tanker`, entries });
  }
  const marked = Object.keys(mapped.study.modes).filter((name) => name in MARKS);
  const entries = marked.map((name) => [MARKS[name].colour, titled(name), name === "rail" ? "dashed" : "dotted"]);
  if (places) entries.unshift([PLACES, "Vulnerable or crowded place", "diamond"]);
  return [...groups, { title: "", entries }];
}

/** @param {KeyEntry} entry */
function entryShown([colour, text, kind, figure]) {
  const words = element("span", explained(text));
  return element("div", swatch(colour, kind), words, figure && [" ", element("span.beside", figure)]);
}

/** @param {KeyGroup} group */
function groupShown({ title, scale, entries }) {
  if (!scale && !entries.length) return null;
  return element(
    "div.group",
    title && element("strong", explained(title)),
    scale && [element("div.end.higher", "higher"), scale.map(entryShown), element("div.end.lower", "lower")],
    entries.map(entryShown),
  );
}

/**
 * @param {Mapped} mapped
 * @param {Layers} layers
 * @param {KeyGroup[]} drawn These are the groups of the open task's own drawings.
 */
export function showKey(mapped, layers, drawn) {
  const groups = [...drawn, ...groupsOf(mapped, layers)];
  if (JSON.stringify(groups) === onShow) return;
  onShow = JSON.stringify(groups);
  fill(byId("legend"), groups.map(groupShown));
}

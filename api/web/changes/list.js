// These are the changes of a what-if. A click on the map goes to the one that is being worked on.

import { afterUpdate } from "../core/field.js";
import { Outlet } from "../core/outlet.js";
import { Question } from "../core/question.js";
import { declareSegmentIds } from "../core/saved.js";
import { amend, change, declare, drop, get, has, subscribe } from "../core/state.js";
import { button, element } from "../dom.js";
import { labelled } from "../fields/inputs.js";
import { fields, shownIf } from "../fields/layout.js";
import { nameFaults, Rows, signButton } from "../fields/rows.js";
import { INK } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { KINDS } from "./kinds.js";
import { segmentAt, segmentOf } from "./stretch.js";

/** @import { Context } from "../core/page.js" */
/** @import { Drawing } from "../map/overlay.js" */
/** @import { Point } from "../points.js" */
/** @import { OnMap, Part } from "./kinds.js" */

/** @typedef {{ element: HTMLElement, name: string, title: string, place: Part & OnMap, own: Part }} ChangeRow */

const MOST_CHANGES = 50;
const START =
  "Click a road to close it, or add another kind of change. The risk before and after then shows here. " +
  "Several changes can be tried together.";
// Older links hold one closure under these keys. Each has the ending of its key in a change.
const OLD_KEYS = { closed: "-segments", "closed-to": "-cargo", hours: "-hours", local: "-local" };

declare("editing");
declareSegmentIds("closed");
for (let number = 1; number <= MOST_CHANGES; number++) declareSegmentIds(`change${number}-segments`);

/** @param {string} name */
function kindOf(name) {
  return Object.entries(KINDS).find(([own]) => own === name)?.[1];
}

/**
 * @param {Context} context
 * @param {() => boolean} isActing This says whether the present question is a what-if.
 */
export function changeList(context, isActing) {
  /** @type {Rows<ChangeRow>} */
  const rows = new Rows("change", MOST_CHANGES, changeRow, true);
  const finding = new Outlet();
  const editedIndex = () => Math.min(Number(get("editing")) || rows.count, rows.count) - 1;

  /**
   * @param {string} key
   * @param {number} index
   */
  function changeRow(key, index) {
    const name = get(key);
    const kind = kindOf(name) ?? KINDS.close;
    const place = kind.place(key, context);
    const own = kind.own(key, context);
    const title = `Change ${index + 1}`;
    declare(key);
    nameFaults(title, [...place.fields, ...own.fields]);
    const takeClicks = button("Place it on the map", () => change({ editing: index + 1 }), ".link");
    const takesClicks = element("span.quiet", "Clicks on the map place this change.");
    const box = element(
      "fieldset.row",
      element("legend", `${index + 1}. ${kind.title}`),
      signButton("×", `Remove change ${index + 1}`, () => rows.remove(index, { editing: null })),
      fields(place.fields),
      fields(own.fields),
      element("div.small", takeClicks, takesClicks),
    );
    afterUpdate(() => {
      takeClicks.hidden = editedIndex() === index;
      takesClicks.hidden = !takeClicks.hidden;
      box.classList.toggle("edited", takeClicks.hidden);
    });
    return { element: box, name, title, place, own };
  }

  subscribe(({ kind }) => {
    if (kind !== "link") return;
    const unknown = rows.values.findIndex((row) => !kindOf(row[""]));
    if (unknown >= 0) drop(`change${unknown + 1}`);
    if (has("editing") && !/^[1-9]\d*$/.test(get("editing"))) drop("editing");
    const old = Object.entries(OLD_KEYS).filter(([key]) => has(key));
    if (!has("closed") || !rows.hasRoom) return;
    const closure = { "": "close", ...Object.fromEntries(old.map(([key, ending]) => [ending, get(key)])) };
    amend({ ...rows.replacedBy([...rows.values, closure]), ...Object.fromEntries(old.map(([key]) => [key, null])) });
  });

  /**
   * Return the changes as a request takes them, or a hint on what is still missing.
   * @returns {Record<string, object[]> | string}
   */
  function read() {
    /** @type {Record<string, object[]>} */
    const changes = {};
    const hints = [];
    for (const { name, title, place, own } of rows.all) {
      changes[name] ??= [];
      const inRequest = `changes.${name}.${changes[name].length}`;
      // A fault that is about none of the change's own fields is about its place, so that is read last.
      const figures = own.read(inRequest);
      const where = place.read(inRequest);
      changes[name].push({ ...where.values, ...figures.values });
      const missing = [where.missing, figures.missing].filter(Boolean);
      if (missing.length) hints.push(`${title}: ${missing.join(" ")}`);
    }
    if (!rows.count) return START;
    return hints[0] ?? changes;
  }

  const segmentIds = () => [...new Set(rows.all.flatMap(({ place }) => place.segmentIds?.() ?? []))];
  const pieces = new Question({
    title: "Finding the pieces",
    request: () => (isActing() && segmentIds().length ? { path: "segments", body: segmentIds() } : null),
    ask: (_, { signal }) => Promise.all(segmentIds().map((id) => segmentOf(id, signal))),
    show: (segments) => ({
      content: null,
      drawing: { shapes: segments.map(({ geometry }) => shape(geometry, INK, { width: 4 })) },
    }),
  });

  /** @param {Point} point */
  function click(point) {
    finding.run("Finding the place", async () => {
      if (!rows.count) {
        const { id } = await segmentAt(context.map, point, "road");
        if (!rows.count) return rows.add({ "": "close", "-segments": String(id) });
      }
      await rows.all[editedIndex()].place.click(point);
    });
  }

  const options = Object.entries(KINDS).map(([name, { title }]) => new Option(title, name));
  const kindToAdd = element("select", options);
  const add = button("Add", () => rows.add({ "": kindToAdd.value }, { editing: null }));
  const adding = element("div.adding", labelled("Add a change", kindToAdd), add);
  return {
    question: pieces,
    content: shownIf(
      isActing,
      element(
        "div",
        rows.element,
        pieces.element,
        finding.element,
        shownIf(() => rows.hasRoom, adding),
      ),
    ),
    read,
    click,
    /** @returns {Drawing} */
    marks() {
      // The other changes show no pins, since a pin would take a click that is meant for the road under it.
      const marks = isActing() ? rows.all.map(({ place }) => place.marks()) : [];
      return { shapes: marks.flatMap((one) => one.shapes ?? []), pins: marks[editedIndex()]?.pins };
    },
  };
}

// The Edit tab sets a flow, a ban or an accident rate on the road that is clicked, and lists what has been set.

import { ask, Refusal } from "../api.js";
import { afterUpdate, recordUses } from "../core/field.js";
import { Question } from "../core/question.js";
import { change, declare, drop, get, has, refresh } from "../core/state.js";
import { button, element } from "../dom.js";
import { choice } from "../fields/inputs.js";
import { fields, shownIf } from "../fields/layout.js";
import { named } from "../fields/options.js";
import { INK, LESS } from "../map/colours.js";
import { shape } from "../map/overlay.js";
import { pointOf, textOf } from "../points.js";
import { editList } from "../studies/edits.js";
import { Writing } from "../studies/parts.js";
import { lengthInWords } from "../studies/words.js";
import { editFields } from "./values.js";

/** @import { Context, Task } from "../core/page.js" */
/** @import { LiveStudy } from "../studies/live.js" */

/** @typedef {{ segment: Schemas["SegmentProfile"], extents: Application["Extent"][] }} Clicked */

const HINT = "Click a road to set its flow of dangerous goods, a ban or its accident rate.";

declare("set-at");

function clickedPoint() {
  const point = pointOf(get("set-at"));
  if (has("set-at") && !point) drop("set-at");
  return point;
}

/** @param {Application["Extent"]} extent */
function extentTitle({ extent, road, length_km: km }) {
  if (extent === "way") return `This stretch, ${lengthInWords(km)}`;
  return `All of ${road}, ${lengthInWords(km)}`;
}

/**
 * Return the question that lists the edits and draws them, and a function that has it asked again.
 * @param {Context} context
 * @param {LiveStudy} study
 * @param {Writing} writing
 */
function editsQuestion({ map }, study, writing) {
  let revision = 0;

  function askAgain() {
    revision += 1;
    refresh();
  }

  /** @param {Application["ListedEdit"]} edit */
  function remove({ id }) {
    writing.run("Removing", () => study.write("DELETE", `/edits/${id}`).then(askAgain));
  }

  /** @type {Question<Application["Edits"]>} */
  const question = new Question({
    title: "Listing the edits",
    request: () => ({ path: "edits", query: { revision, count: study.entry.edits } }),
    ask: (_, { signal }) => ask(study.call("/edits"), signal),
    show({ edits }) {
      if (!edits.length) return { content: null };
      const list = editList(edits, { remove, reveal: ({ geometry }) => map.camera.zoomTo([geometry ?? null]) });
      const shapes = edits.map(({ geometry }) => shape(geometry ?? null, LESS, { width: 6 }));
      const key = { title: "Edits", entries: [[LESS, "Something is set here"]] };
      return { content: [element("h2", "Set by hand"), list], drawing: { shapes, key } };
    },
  });
  return { question, askAgain };
}

/**
 * @param {Context} context
 * @param {LiveStudy} study
 * @returns {Task}
 */
export function editTask(context, study) {
  const editable = Object.keys(context.study.modes).filter((name) => name !== "pipeline");
  if (!editable.length) return { form: element("p.hint", "This study has only pipelines, which cannot be edited.") };
  const mode = choice("Click on", "set-mode", named(editable));
  const values = editFields(context.choices);
  const writing = new Writing();
  const edits = editsQuestion(context, study, writing);
  const presentValue = element("p.quiet.small.wide");

  /** @type {Question<Clicked>} */
  const road = new Question({
    title: "Finding the road",
    picks: ["set-on"],
    request() {
      const chosenMode = editable.length > 1 ? mode.read() : editable[0];
      const point = clickedPoint();
      if (!point) return HINT;
      return { path: "inspect", query: { lat: point[1], lon: point[0], mode: chosenMode } };
    },
    async ask(call, { signal }) {
      /** @type {Schemas["Inspection"]} */
      const { segment } = await ask(call, signal);
      const query = { road: segment.source_id, mode: segment.mode };
      /** @type {Application["Extents"]} */
      const { extents } = await ask({ ...study.call("/extents"), query }, signal);
      return { segment, extents };
    },
    show({ segment, extents }) {
      const chosen = extents.find((one) => one.extent === extent.text);
      const shapes = [shape(chosen?.geometry ?? null, INK, { width: 4 })];
      return { content: element("h2", segment.name), drawing: { shapes } };
    },
  });
  const extentTitles = () =>
    Object.fromEntries(road.answer?.extents.map((one) => [one.extent, extentTitle(one)]) ?? []);
  const extent = choice("On", "set-on", extentTitles, { initial: "way" });
  extent.element.classList.add("wide");
  const read = () => ({ ...values.read(), extent: extent.read() });

  function set() {
    setButton.focus(); // The field that is left by this gives its text to the state.
    writing.run("Setting", async () => {
      const { result, uses } = recordUses(read);
      const fault = [...uses.values()].find((use) => use.fault)?.fault || result.missing;
      if (fault) throw new Refusal(fault);
      const { source_id: id, mode: roadMode } = road.answer?.segment ?? {};
      await study.write("POST", "/edits", { ...result.edit, extent: result.extent, road: id, mode: roadMode });
      change({ "set-at": null });
      edits.askAgain();
      return element("p.quiet", "It is set, and counts once the study is rebuilt.");
    });
  }

  afterUpdate(() => {
    if (road.answer) presentValue.textContent = values.presentValue(road.answer.segment);
  });
  const setButton = button("Set it", set, ".main");
  // A field that is left may gain a note, which would move the button away in the middle of the click.
  setButton.onmousedown = (event) => event.preventDefault();
  const buttons = element(
    "div.buttons",
    setButton,
    button("Cancel", () => change({ "set-at": null })),
  );
  const entry = element("div", fields(values.kind, extent, values.values, presentValue, values.note), buttons);
  return {
    form: [fields(mode), road.element, shownIf(() => road.answer, entry), writing.element, edits.question.element],
    details: [edits.question, road],
    layers: () => ({ score: "qra", mode: mode.text, bans: values.kind.text === "ban" }),
    marks() {
      const point = clickedPoint();
      if (road.answer) read();
      return { pins: point ? [{ point, kind: ".spot" }] : [] };
    },
    click(point) {
      writing.clear();
      change({ "set-at": textOf(point) });
    },
  };
}

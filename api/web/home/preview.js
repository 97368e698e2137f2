// A preview shows what is read from a file, and lets the user say how it is to be read.

import { button, element, folded, list, table } from "../dom.js";
import { caveats } from "../results/caveats.js";
import { counted } from "../wording.js";
import { columnTitle, selectOf } from "./controls.js";
import { matchingForm } from "./matching.js";
import { readingOptions } from "./options.js";

/** @import { Change, Input } from "./input.js" */

/** @typedef {Application["Preview"]} Preview */

const NOT_MATCHED_YET = "It is compared with the map when the study is built.";
const LEFT_OUT = "-";

/**
 * Return what only the last build found unmatched in this file, less what has been chosen since.
 * @param {Preview} preview
 * @param {Input} input
 */
function unmatchedInBuild({ role, file, matched_with_map: isMatched }, { study }) {
  if (isMatched) return [];
  const { roads = {}, columns = {}, values = {} } = file.choices ?? {};
  const chosen = [roads, columns, ...Object.values(values)].flatMap(Object.keys);
  const unmatched = study.entry.build?.fault?.unmatched ?? [];
  return unmatched.filter((one) => one.role === role && !chosen.includes(one.text));
}

/**
 * Return a list that says what a column is read as.
 * @param {string} heading
 * @param {Preview} preview
 * @param {NonNullable<Input["choose"]>} choose
 */
function columnChoice(heading, { file, known_columns: known }, choose) {
  const chosen = file.choices?.columns?.[heading];
  const meanings = [...new Set([...known, ...(chosen ? [chosen] : [])])];
  const options = meanings.map((meaning) => [meaning, columnTitle(meaning)]);
  const control = selectOf([["", "As headed"], [LEFT_OUT, "Left out"], ...options]);
  control.ariaLabel = `Read the column “${heading}” as`;
  control.value = chosen === "" ? LEFT_OUT : (chosen ?? "");
  control.onchange = () => {
    const meaning = control.value === LEFT_OUT ? "" : control.value || null;
    choose({ columns: { [heading]: meaning } });
  };
  return control;
}

/**
 * @param {Preview} preview
 * @param {Input} input
 */
function firstRows(preview, { choose }) {
  const { headings = [], rows = [], row_count: count } = preview.head;
  const choices = choose &&
    preview.known_columns.length > 0 && [headings.map((one) => one && columnChoice(one, preview, choose))];
  // A heading that starts with > would set its column to the right, and lose that sign.
  const shown = table(
    "",
    headings.map((heading) => heading && `\u200b${heading}`),
    [...(choices || []), ...rows],
  );
  if (!headings.length || !shown) return null;
  const label = `The first rows of ${preview.file.name}`;
  const fold = folded(
    `The file as it is: ${counted(count ?? rows.length, "row")}, ${counted(headings.length, "column")}`,
    element("div.scrolling", { role: "group", tabIndex: 0, ariaLabel: label }, shown),
  );
  fold.open = Boolean(preview.fault);
  return fold;
}

/**
 * Return the choices that have been made for a file, each with a way to take it back.
 * @param {Preview} preview
 * @param {Input} input
 */
function choicesMade({ file }, { choose }) {
  const { columns = {}, roads = {}, values = {} } = file.choices ?? {};
  /** @type {[string, Change][]} */
  const made = [];
  for (const [heading, meaning] of Object.entries(columns)) {
    const fate = meaning ? `read as “${columnTitle(meaning)}”` : "left out";
    made.push([`The column “${heading}” is ${fate}.`, { columns: { [heading]: null } }]);
  }
  for (const [text, { road }] of Object.entries(roads)) {
    made.push([`“${text}” is ${road || "left out"}.`, { roads: { [text]: null } }]);
  }
  for (const [column, meanings] of Object.entries(values)) {
    for (const [text, meaning] of Object.entries(meanings)) {
      made.push([`Under ${columnTitle(column)}, “${text}” is ${meaning}.`, { values: { [column]: { [text]: null } } }]);
    }
  }
  const items = made.map(([text, undoing]) => {
    const undo = choose && button(["Undo", { ariaLabel: `Undo: ${text}` }], () => choose(undoing));
    return element("li", element("div", text), undo);
  });
  return items.length > 0 && folded("Your choices", element("ul.kept", items));
}

/**
 * @param {Preview} preview
 * @param {Input} input
 */
function verdictOf(preview, input) {
  const { fault, read = [], notices = [], role } = preview;
  const unmatched = fault?.unmatched ?? unmatchedInBuild(preview, input);
  if (unmatched.length && input.choose) return matchingForm(unmatched, preview, input.study, input.choose);
  if (fault) {
    return element("p.error", { role: "alert" }, element("strong", "It cannot be used as it is. "), fault.message);
  }
  const isPending = !preview.matched_with_map && role !== "map" && role !== "roads";
  const sentences = isPending ? [...read, NOT_MATCHED_YET] : read;
  return [element("div.read", element("strong", "What was read"), list(sentences)), caveats({ notices })];
}

/**
 * @param {Preview} preview
 * @param {Input} input
 */
export function previewShown(preview, input) {
  return [
    verdictOf(preview, input),
    firstRows(preview, input),
    choicesMade(preview, input),
    input.choose && readingOptions(preview, input.kind, input.choose),
  ];
}

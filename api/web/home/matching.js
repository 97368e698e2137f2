// The user matches a file's unknown columns, roads and codes by choosing. Nothing is chosen for them.

import { ask } from "../api.js";
import { button, element, fill, folded } from "../dom.js";
import { labelled } from "../fields/inputs.js";
import { alertOf, form, submitButton } from "../studies/parts.js";
import { counted } from "../wording.js";
import { columnTitle, selectOf } from "./controls.js";

/** @import { LiveStudy } from "../studies/live.js" */
/** @import { Change } from "./input.js" */

/** @typedef {Application["Unmatched"]} Unmatched */
/** @typedef {Application["Candidate"]} Candidate */
/** @typedef {Required<Pick<Change, "columns" | "roads" | "values">> & Change} Answers */
/**
 * @typedef {object} Match This is the question about one text.
 * @property {unknown} content
 * @property {HTMLSelectElement} control
 * @property {(answers: Answers) => void} answer This adds what is chosen to the answers.
 */

const UNCHOSEN = ["", "Choose…"];
const LEFT_OUT = "leave out";
const ANOTHER = "another road";
const MOST_ROWS_NAMED = 3;

let listsMade = 0;

/** @param {number[]} rows */
function rowsInWords(rows) {
  if (!rows.length) return "";
  if (rows.length > MOST_ROWS_NAMED) return ` (${counted(rows.length, "row")})`;
  return ` (row ${rows.join(", ")})`;
}

/** @param {Candidate} road */
function roadTitle({ value, mode }) {
  if (!mode || mode === "road") return value;
  return `${value} (${mode})`;
}

/**
 * @param {Unmatched} unmatched
 * @param {string[]} known
 * @returns {Match}
 */
function columnMatch({ text, candidates }, known) {
  const meanings = new Set([...candidates.map(({ value }) => value), ...known]);
  const options = [...meanings].map((meaning) => [meaning, columnTitle(meaning)]);
  const control = selectOf([UNCHOSEN, [LEFT_OUT, "Leave this column out"], ...options]);
  return {
    control,
    content: labelled(`What is in the column “${text}”?`, control),
    answer({ columns }) {
      columns[text] = control.value === LEFT_OUT ? "" : control.value;
    },
  };
}

/**
 * @param {Unmatched} unmatched
 * @returns {Match}
 */
function missingColumnMatch({ text, candidates }) {
  const control = selectOf([UNCHOSEN, ...candidates.map(({ value }) => [value, value])]);
  return {
    control,
    content: labelled(`Which column holds “${columnTitle(text)}”?`, control),
    answer({ columns }) {
      columns[control.value] = text;
    },
  };
}

/**
 * @param {Unmatched} unmatched
 * @returns {Match}
 */
function valueMatch({ text, candidates, column, rows }) {
  const control = selectOf([UNCHOSEN, ...candidates.map(({ value }) => [value, columnTitle(value)])]);
  const key = column ?? "";
  return {
    control,
    content: labelled(`What does “${text}” mean under “${columnTitle(key)}”?${rowsInWords(rows)}`, control),
    answer({ values }) {
      values[key] = { ...values[key], [text]: control.value };
    },
  };
}

/**
 * @param {Unmatched} unmatched
 * @returns {Match}
 */
function encodingMatch({ candidates }) {
  const control = selectOf([UNCHOSEN, ...candidates.map(({ value, sample }) => [value, `${sample} (${value})`])]);
  return {
    control,
    content: labelled("The file’s letters can be read in several ways. Which is spelt right?", control),
    answer(answers) {
      answers.encoding = control.value;
    },
  };
}

/**
 * Return a field that suggests the map's roads as the user types, and a function that returns the road in it.
 * @param {string} label
 * @param {LiveStudy} study
 */
function roadSearch(label, study) {
  const suggestions = element("datalist", { id: `roads-${listsMade++}` });
  const control = element("input", { autocomplete: "off", maxLength: 300 });
  control.setAttribute("list", suggestions.id);
  /** @type {Map<string, Candidate>} */
  const seen = new Map();
  control.oninput = async () => {
    const text = control.value.trim();
    // Without suggestions the name can still be typed, and the next preview judges it.
    /** @type {Application["Roads"]} */
    const { roads } = await ask({ ...study.call("/roads"), query: { text } }).catch(() => ({ roads: [] }));
    for (const road of roads) seen.set(roadTitle(road), road);
    if (text === control.value.trim())
      fill(
        suggestions,
        roads.map((road) => new Option(roadTitle(road))),
      );
  };
  const face = element("div", { hidden: true }, labelled(label, control), suggestions);
  return { face, control, read: () => seen.get(control.value) ?? { value: control.value.trim(), mode: null } };
}

/**
 * @param {Unmatched} unmatched
 * @param {LiveStudy} study
 * @returns {Match}
 */
function roadMatch({ text, candidates, rows }, study) {
  const options = candidates.map((road, index) => [String(index), roadTitle(road)]);
  const control = selectOf([UNCHOSEN, ...options, [ANOTHER, "Another road…"], [LEFT_OUT, "Leave it out"]]);
  const search = roadSearch(`The map’s name or number for “${text}”`, study);
  control.onchange = () => {
    search.face.hidden = control.value !== ANOTHER;
    search.control.required = control.value === ANOTHER;
    search.control.pattern = search.control.required ? ".*\\S.*" : ".*";
  };
  return {
    control,
    content: element("div", labelled(`Which road is “${text}”?${rowsInWords(rows)}`, control), search.face),
    answer({ roads }) {
      const chosen = control.value === ANOTHER ? search.read() : candidates[Number(control.value)];
      const mode = /** @type {Application["RoadChoice"]["mode"]} */ (chosen?.mode ?? "road");
      roads[text] = { road: chosen?.value ?? "", mode };
    },
  };
}

/**
 * @param {Unmatched[]} unmatched
 * @param {Application["Preview"]} preview
 * @param {LiveStudy} study
 * @param {(change: Change) => void} choose
 */
export function matchingForm(unmatched, preview, study, choose) {
  const matches = unmatched.map((one) => {
    if (one.kind === "road") return roadMatch(one, study);
    if (one.kind === "column") return columnMatch(one, preview.known_columns);
    if (one.kind === "encoding") return encodingMatch(one);
    if (one.kind === "value") return valueMatch(one);
    return missingColumnMatch(one);
  });
  const refusal = element("div");
  const canLeaveOut = matches.filter(({ control }) => [...control.options].some(({ value }) => value === LEFT_OUT));

  function send() {
    const answered = matches.filter(({ control }) => control.value);
    fill(refusal, !answered.length && alertOf("Choose an answer from a list first."));
    if (!answered.length) return;
    /** @type {Answers} */
    const change = { columns: {}, roads: {}, values: {} };
    for (const { answer } of answered) answer(change);
    choose(change);
  }

  function leaveOutTheRest() {
    for (const { control } of canLeaveOut) control.value ||= LEFT_OUT;
  }

  const questions = matches.map(({ content }) => content);
  const made = form(
    send,
    element(
      "p",
      { role: "alert" },
      element("strong", "This file needs your choice before it can be used. "),
      "The file itself stays as it is.",
    ),
    element("div.fields", questions),
    refusal,
    element(
      "div.buttons",
      submitButton("Use these choices"),
      canLeaveOut.length > 1 && button("Mark the rest as left out", leaveOutTheRest),
    ),
    preview.fault && folded("Why it cannot be read yet", element("p", preview.fault.message)),
  );
  made.classList.add("matching");
  return made;
}

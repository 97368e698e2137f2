// This module draws the whole page from the state: the tabs, the open task's fields and result, and the map.

import { foundMarks, offerSearch } from "../search.js";
import { recordUses, showFields } from "./field.js";
import { Panel } from "./panel.js";
import { change, declare, drop, droppedFromLink, get, subscribe } from "./state.js";
import { showTabs } from "./tabs.js";

/** @import { Call } from "../api.js" */
/** @import { StudyMap } from "../map/map.js" */
/** @import { Drawing } from "../map/overlay.js" */
/** @import { Layers } from "../map/style.js" */
/** @import { Point } from "../points.js" */
/** @import { Question } from "./question.js" */
/** @import { Cause } from "./state.js" */

/** @typedef {{ study: Schemas["StudySummary"], choices: Schemas["Choices"], map: StudyMap }} Context */
/** @typedef {Pick<Question<unknown>, "review" | "present" | "element" | "uses" | "drawing" | "isAsked" | "answeredCall">} Asked */
/**
 * @typedef {object} Task
 * @property {unknown} form
 * @property {Asked[]} [results] The answers to these questions are shown under the form.
 * @property {Asked[]} [details] These are further questions, whose elements the task places itself. Each may use the
 *   answers to those before it, and is drawn over them.
 * @property {() => Layers} [layers] This reads what the map shows of the study.
 * @property {() => Drawing} [marks] This reads what the user has put on the map.
 * @property {(point: Point) => void} [click]
 * @property {(match: Schemas["Found"]) => import("./state.js").Changes} [found] This acts on a pick in the search.
 * @property {(files: File[]) => void} [drop]
 */
/** @typedef {{ name: string, title: string, create: (context: Context) => Task }} TaskEntry */
/** @typedef {{ title: string, tasks: TaskEntry[] }} Job */
/**
 * @typedef {object} ResultTool This stands above the result of every task, and acts on it.
 * @property {HTMLElement} element
 * @property {(calls: Call[]) => void} follow This is told the calls whose answers are shown.
 */

/** @param {Task} task */
function questionsOf({ results = [], details = [] }) {
  return [...results, ...details];
}

/**
 * Make every task, and keep the page in step with the state from then on.
 * @param {Context} context
 * @param {Job[]} jobs The first task of the first job opens if the address names none.
 * @param {string} taskForFiles This task takes a dropped file that the open one has no use for.
 * @param {ResultTool} [resultTool]
 */
export function runPage(context, jobs, taskForFiles, resultTool) {
  const { map } = context;
  const entries = jobs.flatMap((job) => job.tasks);
  const tasks = Object.fromEntries(entries.map(({ name, create }) => [name, create(context)]));
  const firstName = entries[0].name;
  const openName = () => get("task", firstName);
  const open = (/** @type {string} */ name) => change({ task: name === firstName ? null : name });
  const markTab = showTabs(jobs, open);
  const panel = new Panel(resultTool?.element);

  /** @param {Cause} cause */
  function update(cause) {
    if (!Object.hasOwn(tasks, openName())) drop("task");
    map.follow(cause);
    // The tasks that are not open are reviewed too, as they may share a key with the one that is.
    for (const question of Object.values(tasks).flatMap(questionsOf)) question.review(cause);

    const task = tasks[openName()];
    const questions = questionsOf(task);
    const results = task.results ?? [];
    markTab(openName());
    panel.open(openName(), task, cause.kind === "link");
    const appeared = questions.filter((question) => question.present());
    resultTool?.follow(results.flatMap((result) => result.answeredCall ?? []));
    const layers = recordUses(() => task.layers?.() ?? {});
    const marks = recordUses(() => task.marks?.() ?? {});
    showFields([...questions.map((question) => question.uses), layers.uses, marks.uses]);
    map.show(layers.result, [foundMarks(), ...questions.flatMap((question) => question.drawing ?? []), marks.result]);
    panel.reportLink(droppedFromLink());
    panel.fit();
    if (results.some((result) => appeared.includes(result))) panel.revealResult();
  }

  map.onPick((point) => tasks[openName()].click?.(point));
  offerSearch(map, (match) => tasks[openName()].found?.(match));
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => {
    event.preventDefault();
    const files = [...(event.dataTransfer?.files ?? [])];
    if (!files.length) return;
    if (!tasks[openName()].drop) open(taskForFiles);
    tasks[openName()].drop?.(files);
  };
  declare("task");
  subscribe(update);
}

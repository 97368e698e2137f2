// This module adds to a study's page what it has inside the application: a way back, saving, editing and rebuilding.
// Served alone, the page gets none of that, and only shows what the study rests on.

import { ask } from "../api.js";
import { byId, element } from "../dom.js";
import { LiveStudy, pathOf } from "../studies/live.js";
import { dataTask } from "./data.js";
import { offerDroppedMaps } from "./dropped.js";
import { editTask } from "./edit.js";
import { savedViews } from "./saving.js";
import { resumeAfterRebuild, showStanding } from "./standing.js";

/** @import { Job, ResultTool, TaskEntry } from "../core/page.js" */

/**
 * @param {LiveStudy | null} writable
 * @returns {TaskEntry}
 */
function dataEntry(writable) {
  return { name: "data", title: "Data", create: (context) => dataTask(context, writable) };
}

/**
 * Ask where the page is served. Return the job about the study itself, and the tool that saves a result, if any.
 * @returns {Promise<{ job: Job, resultTool?: ResultTool, afterStart: () => void }>}
 */
export async function joinApplication() {
  /** @type {Schemas["Surroundings"]} */
  const { home, study: name, can_write: canWrite = false } = await ask({ path: "application" });
  const title = "This study";
  if (!home || !name) {
    return { job: { title, tasks: [dataEntry(null)] }, afterStart: () => offerDroppedMaps(null) };
  }

  const study = new LiveStudy(await ask({ root: home, path: pathOf(name) }), home);
  if (!document.getElementById("to-studies")) {
    byId("title").before(element("a.back", { id: "to-studies", href: home }, "All studies"));
  }
  const writable = canWrite ? study : null;
  const saved = savedViews(study, canWrite);
  /** @type {Job} */
  const job = { title, tasks: [dataEntry(writable)] };
  if (canWrite) job.tasks.push({ name: "edit", title: "Edit", create: (context) => editTask(context, study) });
  job.tasks.push({ name: "saved", title: "Saved", create: saved.task });

  function afterStart() {
    showStanding(study, canWrite);
    offerDroppedMaps(writable?.root ?? null);
    resumeAfterRebuild();
  }
  return { job, resultTool: saved.tool, afterStart };
}

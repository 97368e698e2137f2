// This module asks for the study, and starts the page on it.

import { ask, Refusal } from "./api.js";
import { failure } from "./core/outlet.js";
import { runPage } from "./core/page.js";
import { byId, element, fill, messageOf } from "./dom.js";
import { JOBS } from "./jobs.js";
import { createMap } from "./map/map.js";
import { joinApplication } from "./work/work.js";

/** @param {import("./map/style.js").Mapped} mapped */
async function mapOf(mapped) {
  const { study } = mapped;
  if (!study.bounds) {
    throw new Refusal("This study is a link table, so it has no map. Ask for routes at /api/v1/routes.");
  }
  try {
    return await createMap(mapped, study.bounds);
  } catch (error) {
    console.error(messageOf(error));
    throw new Refusal("This browser cannot draw the map. Switch on WebGL, or use another browser.");
  }
}

export async function start() {
  fill(byId("panel"), element("p.quiet", { ariaBusy: "true" }, "Loading the study…"));
  try {
    /** @type {[Schemas["StudySummary"], Schemas["Choices"]]} */
    const [study, choices] = await Promise.all([ask({ path: "study" }), ask({ path: "choices" })]);
    document.title = `${study.name} · routerisk`;
    byId("title").textContent = study.name;
    const { job, resultTool, afterStart } = await joinApplication();
    const map = await mapOf({ study, choices });
    runPage({ study, choices, map }, [...JOBS, job], "route", resultTool);
    afterStart();
  } catch (error) {
    fill(byId("panel"), failure(error, start));
  }
}

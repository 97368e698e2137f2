// This box says how a study's build stands, and starts, resumes or cancels it.

import { Refusal } from "../api.js";
import { button, element, messageOf } from "../dom.js";
import { percent } from "../format.js";
import { listedNames } from "../wording.js";
import { alertOf, confirmWrite, drawerOf, Writing } from "./parts.js";
import { isUploading } from "./uploads.js";
import { inputsInWords } from "./words.js";

/** @import { Entry, LiveStudy } from "./live.js" */

/**
 * @typedef {object} BuildOptions
 * @property {boolean} canWrite
 * @property {(fault: Application["Fault"] | undefined) => unknown} toInputs This returns a way to the study's inputs,
 *   where a fault can be mended or a map added.
 */

/**
 * Start a build. If it would lack something that the present study was built with, ask first.
 * @param {LiveStudy} study
 * @param {{ refresh?: boolean }} request
 */
export async function startBuild(study, request = {}) {
  if (isUploading()) throw new Refusal("A file is still being uploaded. Build once it has arrived.");
  const missing = study.entry.missing_inputs ?? [];
  if (!missing.length) {
    await study.write("POST", "/build", request);
    return;
  }
  const text = `This study was built elsewhere, with ${listedNames(missing)}. A rebuild here lacks that, unless you add it.`;
  confirmWrite(
    { title: "Rebuild with less?", content: element("p", text), action: "Rebuild without it", isFinal: true },
    () => study.write("POST", "/build", { ...request, without_missing_inputs: true }),
  );
}

/**
 * Return whether a study waits for a build, or is in one.
 * @param {Entry} entry
 */
export function needsBuild({ state, behind = [], build }) {
  return state !== "ready" || behind.length > 0 || build?.state === "running" || build?.state === "stopped";
}

/** @param {Entry} entry */
function buildVerb({ state, build }) {
  if (build?.state === "stopped") return "Resume the build";
  if (build?.state === "failed") return "Build again";
  if (state === "draft") return "Build";
  return "Rebuild";
}

/** @param {Entry} entry */
function lastBuildShown({ state, build }) {
  const stillUsable = state === "ready" && " The study stays as it was.";
  switch (build?.state) {
    case "failed":
      return element("p.error", element("strong", "The last build failed. "), build.fault?.message, stillUsable);
    case "cancelled":
      return element("p", "The last build was cancelled.", stillUsable);
    case "stopped":
      return element("p.warning", "The build stopped when routerisk ended. Resuming reuses what it had finished.");
    default:
      return null;
  }
}

/** @param {Entry} entry */
function standingShown({ state, damage, behind = [], can_build: canBuild }) {
  const noMap = !canBuild && " It cannot be rebuilt until its map is added.";
  if (state === "damaged") return element("p.error", element("strong", "It cannot be opened. "), damage, noMap);
  if (state === "draft") return !canBuild && element("p", "It has no map yet.");
  if (!behind.length) return null;
  const text = `Until it is rebuilt, its figures and routes ignore the changes to ${inputsInWords(behind)}.`;
  return element(
    "p.warning",
    element("strong", "This study is behind its inputs. "),
    element("span.detail", text),
    noMap,
  );
}

/** @param {string} start This is in ISO 8601. */
function timeSince(start) {
  const seconds = Math.max(0, Math.floor((Date.now() - Date.parse(start)) / 1000));
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}

/**
 * @param {LiveStudy} study
 * @param {BuildOptions} options
 */
export function buildBox(study, { canWrite, toInputs }) {
  const writing = new Writing();
  const said = element("div.said", { role: "status" });
  const controls = element("div.controls");
  const draw = { said: drawerOf(said), controls: drawerOf(controls) };
  const stage = element("span");
  const bar = element("progress", { ariaLabel: "This step of the build" });
  const start = () => writing.run("Starting", () => startBuild(study));
  const cancel = () => writing.run("Cancelling", () => study.write("DELETE", "/build").then(() => null));

  /** @param {Application["Build"]} build */
  function showProgress({ stage: name, done = 0, stages_done: before = [], started_at: startedAt }) {
    const share = done > 0 ? `, ${percent(done)}` : "";
    stage.textContent = `Step ${before.length + 1}: ${name}${share} (${timeSince(startedAt)})`;
    if (done) bar.value = done;
    else bar.removeAttribute("value");
    const stillUsable = study.entry.state === "ready" && " Until it is done, the figures are those of the last build.";
    const text = "It goes on if you close this page.";
    draw.said("running", () =>
      element("p", element("strong", "The study is being built. "), element("span.detail", text, stillUsable)),
    );
    draw.controls("running", () => element("div.working", stage, bar, canWrite && button("Cancel the build", cancel)));
  }

  /** @param {Entry} entry */
  function showStanding(entry) {
    const fault = entry.build?.fault ?? undefined;
    const facts = [entry.state, entry.damage, entry.behind, entry.can_build, entry.build?.state, fault];
    const isWanted = canWrite && (needsBuild(entry) || fault);
    draw.said(facts, () => [standingShown(entry), lastBuildShown(entry)]);
    draw.controls(facts, () => {
      const build = entry.can_build && button(buildVerb(entry), start, ".main");
      return isWanted && element("div.buttons", build, (fault || !entry.can_build) && toInputs(fault));
    });
  }

  study.follow(() => {
    const { entry, fault } = study;
    if (fault) {
      draw.said(messageOf(fault), () => alertOf(fault));
      draw.controls(null, () => null);
    } else if (entry.build?.state === "running") {
      showProgress(entry.build);
    } else {
      showStanding(entry);
    }
  });
  return element("div.building", said, controls, writing.element);
}

// A sign under the tabs says when the study is behind its inputs, or is being rebuilt.
// Once a new build is served the page loads again, so that it never mixes the figures of two builds.

import { afterRebuild, openView, savedView } from "../core/saved.js";
import { button, byId, element, fill } from "../dom.js";
import { buildBox, needsBuild } from "../studies/building.js";
import { linkButton } from "../studies/parts.js";

/** @import { LiveStudy } from "../studies/live.js" */

const KEPT_VIEW = `view before the rebuild of ${location.pathname}`;
const REBUILT = "The study has been rebuilt, and these are its new figures.";
const PICK_AGAIN = " A rebuild numbers the stretches of road anew, so pick again those that you had picked.";

function reloadWithView() {
  const view = savedView();
  const lasting = afterRebuild(view, {});
  const keyCount = (/** @type {string} */ address) => new URLSearchParams(address).size;
  const hasLostPicks = keyCount(lasting.address) < keyCount(view.address);
  try {
    sessionStorage.setItem(KEPT_VIEW, JSON.stringify({ view: lasting, hasLostPicks }));
  } catch {
    // The uploaded files do not fit, so the page will ask for them again.
    openView(lasting);
  }
  location.reload();
}

/** If the page has just loaded a new build, give it back its files, and say so. */
export function resumeAfterRebuild() {
  const kept = sessionStorage.getItem(KEPT_VIEW);
  if (!kept) return;
  sessionStorage.removeItem(KEPT_VIEW);
  const { view, hasLostPicks } = JSON.parse(kept);
  openView(view);
  const close = button("Close", () => note.remove());
  const text = element("p.said", { role: "status" }, REBUILT, hasLostPicks && PICK_AGAIN);
  const note = element("div.building.rebuilt", text, element("div.buttons", close));
  byId("standing").append(note);
}

/**
 * @param {LiveStudy} study
 * @param {boolean} canWrite
 */
export function showStanding(study, canWrite) {
  const loadedBuild = study.entry.built?.checksum;
  const box = buildBox(study, { canWrite, toInputs: () => linkButton("Go to its inputs", study.inputsAddress) });
  let isReloading = false;
  fill(byId("standing"), box);
  study.follow(() => {
    const { built, build } = study.entry;
    box.hidden = !needsBuild(study.entry);
    if (!box.hidden) document.querySelector(".rebuilt")?.remove();
    if (isReloading || !built || built.checksum === loadedBuild || build?.state === "running") return;
    isReloading = true;
    reloadWithView();
  });
  // The browser's Back may bring this page out of its memory, as it was before the inputs were changed.
  addEventListener("pageshow", (event) => event.persisted && study.refresh());
}

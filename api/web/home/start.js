// The home page has two screens: the list of studies, and the inputs of the one that its address names.

import { ask, Refusal } from "../api.js";
import { failure } from "../core/outlet.js";
import { get, has, snapshot, subscribe } from "../core/state.js";
import { byId, element, fill } from "../dom.js";
import { pathOf } from "../studies/live.js";
import { linkButton } from "../studies/parts.js";
import { listScreen } from "./list.js";
import { studyScreen } from "./study.js";

const screen = byId("screen");
let leaving = new AbortController();

/**
 * Return the screen that the address names.
 * @param {AbortSignal} signal This tells the screen when it is left.
 */
async function screenOf(signal) {
  /** @type {Application["Studies"]} */
  const folder = await ask({ path: "studies" }, signal);
  if (!has("study")) {
    // The example town's page was once served here, and links to its views still lead to them.
    if (snapshot() && folder.example) location.replace(`${pathOf(folder.example)}/#${snapshot()}`);
    return listScreen(folder, signal, show);
  }
  const entry = folder.studies.find(({ name }) => name === get("study"));
  if (!entry) throw new Refusal(`There is no study “${get("study")}” in this folder. It may have been deleted.`);
  return studyScreen(entry, folder, await ask({ path: "inputs" }, signal), signal);
}

/** @param {unknown} error */
function failureScreen(error) {
  const toList = has("study") && linkButton("All studies", "#");
  return [element("h1", { tabIndex: -1 }, "This cannot be shown"), failure(error, show), toList];
}

async function show() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  screen.ariaBusy = "true";
  const content = await screenOf(signal).catch(failureScreen);
  if (signal.aborted) return;
  fill(screen, content);
  screen.ariaBusy = "false";
  scrollTo(0, 0);
  const wanted = document.getElementById(`input-${get("input")}`);
  wanted?.closest("details")?.setAttribute("open", "");
  (wanted ?? screen.querySelector("h1"))?.focus();
  wanted?.scrollIntoView();
}

// A file that is dropped beside its place must not replace the page.
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => event.preventDefault();
// The browser's Back may bring this page out of its memory, as it was before a study was changed.
addEventListener("pageshow", (event) => event.persisted && show());
subscribe(show);

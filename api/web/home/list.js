// This screen lists the folder's studies, and makes a new one.

import { element } from "../dom.js";
import { buildBox } from "../studies/building.js";
import { LiveStudy } from "../studies/live.js";
import { linkButton } from "../studies/parts.js";
import { factsOf, studyActions } from "./actions.js";
import { newStudy } from "./new.js";

export const READ_ONLY =
  "Studies can be opened here, but not made or changed: routerisk serves a network, and has no password. " +
  "Ask whoever runs it to set one.";

/**
 * @param {LiveStudy} study
 * @param {boolean} canWrite
 * @param {() => void} afterDeleting
 */
function studyCard(study, canWrite, afterDeleting) {
  const title = element("h2");
  const facts = element("p.quiet");
  const inputs = linkButton("Inputs", study.inputsAddress);
  study.follow(() => {
    title.textContent = study.entry.title;
    facts.textContent = factsOf(study.entry);
    inputs.ariaLabel = `Inputs of ${study.entry.title}`;
  });
  return element(
    "li.card",
    title,
    facts,
    buildBox(study, { canWrite, toInputs: () => linkButton("Go to its inputs", study.inputsAddress) }),
    studyActions(study, { canWrite, afterDeleting, more: inputs }),
  );
}

/**
 * @param {Application["Studies"]} folder
 * @param {AbortSignal} signal
 * @param {() => void} showAgain
 */
export function listScreen(folder, signal, showAgain) {
  document.title = "Studies · routerisk";
  const cards = folder.studies.map((entry) => studyCard(new LiveStudy(entry, "", signal), folder.can_write, showAgain));
  const about = "A study holds the risk of one town or region. In it you find routes, assess sites and try decisions.";
  return [
    element("h1", { tabIndex: -1 }, "Studies"),
    element("p", about, !cards.length && " There is none yet."),
    cards.length > 0 && element("ul.cards", cards),
    folder.can_write ? newStudy(folder, signal) : element("p.warning", READ_ONLY),
  ];
}

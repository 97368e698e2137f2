// This screen holds one study's inputs, and builds it.

import { ask } from "../api.js";
import { Outlet } from "../core/outlet.js";
import { change } from "../core/state.js";
import { button, byId, element, folded } from "../dom.js";
import { basisShown } from "../studies/basis.js";
import { buildBox, needsBuild, startBuild } from "../studies/building.js";
import { editList } from "../studies/edits.js";
import { LiveStudy } from "../studies/live.js";
import { drawerOf, linkButton, Writing } from "../studies/parts.js";
import { factsOf, studyActions } from "./actions.js";
import { takeDrops } from "./files.js";
import { inputCard } from "./input.js";
import { READ_ONLY } from "./list.js";
import { whereExtractsAre } from "./new.js";
import { placeSetting, residentsSetting, settingsCard } from "./settings.js";

/** @import { Entry } from "../studies/live.js" */
/** @import { Judged } from "./input.js" */

const MAIN_ROLES = ["flows", "population", "weather", "local"];
const OPTIONAL = "These are all optional. Add what you have, now or later: each one replaces an assumption.";

/** @param {string} role */
function goToInput(role) {
  const heading = byId(`input-${role}`);
  heading.closest("details")?.setAttribute("open", "");
  heading.focus();
  heading.scrollIntoView();
}

/**
 * Return a button that leads to where a build's fault is mended by choosing, or else what to do about it.
 * @param {Application["Fault"] | undefined} fault
 */
function wayToMend(fault) {
  if (!fault) return button("Go to the map", () => goToInput("map"));
  const role = fault.unmatched?.[0]?.role;
  if (role === "edits") return button("Go to the edits", () => goToInput(role));
  if (role) return button("Choose what is meant", () => goToInput(role));
  return element("span.quiet", "If an input is at fault, replace or remove it below first.");
}

/**
 * Return a fold with what the built study rests on.
 * @param {LiveStudy} study
 * @param {boolean} canWrite
 */
function basisFold(study, canWrite) {
  const outlet = new Outlet();
  const fold = folded("What it rests on, and what is worth getting first", outlet.element);
  const actionsOf = (/** @type {Schemas["BasisItem"]} */ { role, title }) =>
    canWrite && button(["Add a file", { ariaLabel: `Add a file: ${title}` }], () => goToInput(role), ".link");
  /** @type {number | undefined} */
  let shownBuild;

  // Opening a study takes memory, so the service is asked only once the fold is open.
  function update() {
    const checksum = study.entry.built?.checksum;
    fold.hidden = study.entry.state !== "ready";
    if (fold.hidden || !fold.open || checksum === shownBuild) return;
    shownBuild = checksum;
    outlet.run("Reading", async ({ signal }) => basisShown(await ask(study.call("/basis"), signal), actionsOf));
  }
  fold.ontoggle = update;
  study.follow(update);
  return fold;
}

/**
 * @param {LiveStudy} study
 * @param {boolean} canWrite
 */
function editsCard(study, canWrite) {
  const outlet = new Outlet();
  const writing = new Writing();
  const link = linkButton("Set more on the map", `${study.entry.address}#task=edit`);
  const heading = element("h2", { id: "input-edits", tabIndex: -1 }, "Set by clicking a road");
  const card = element("section.card", heading, outlet.element, writing.element, link);
  /** @param {Application["ListedEdit"]} edit */
  const remove = ({ id }) => writing.run("Removing", () => study.write("DELETE", `/edits/${id}`).then(() => null));
  let shownFrom = "";
  study.follow(() => {
    const { edits: count, built, state } = study.entry;
    card.hidden = !count;
    link.hidden = !canWrite || state !== "ready";
    if (!count || shownFrom === `${count} ${built?.checksum}`) return;
    shownFrom = `${count} ${built?.checksum}`;
    outlet.run("Reading", async ({ signal }) => {
      /** @type {Application["Edits"]} */
      const { edits } = await ask(study.call("/edits"), signal);
      return editList(edits, canWrite ? { remove } : {});
    });
  });
  return card;
}

/** Return a warning that names the inputs whose files cannot be used, and the function that tells it of them. */
function unusableFiles() {
  const warning = element("div");
  const draw = drawerOf(warning);
  /** @type {Map<string, string>} */
  const titles = new Map();

  /** @type {Judged} */
  function judged({ role, title }, isUsable) {
    if (isUsable) titles.delete(role);
    else titles.set(role, title);
    draw([...titles], () => {
      const links = [...titles].map(([own, text]) => [" ", button(text, () => goToInput(own), ".link")]);
      return (
        links.length > 0 && element("p.warning", "A build will fail until you mend or remove the file under:", links)
      );
    });
  }
  return { element: warning, judged };
}

/**
 * Return a second button for the build, for those who have worked their way down the inputs.
 * @param {LiveStudy} study
 */
function footOf(study) {
  const writing = new Writing();
  const start = () => writing.run("Starting", () => startBuild(study).then(() => scrollTo(0, 0)));
  const foot = element(
    "div",
    element("div.buttons", button("Build with these inputs", start, ".main")),
    writing.element,
  );
  study.follow(() => {
    const { entry } = study;
    foot.hidden = !entry.can_build || !needsBuild(entry) || entry.build?.state === "running";
  });
  return foot;
}

/**
 * Return the head of the screen: the study's name and facts, its build and its buttons.
 * @param {LiveStudy} study
 * @param {boolean} canWrite
 * @param {HTMLElement} warning
 */
function headOf(study, canWrite, warning) {
  const title = element("h1", { tabIndex: -1 });
  const facts = element("p.quiet");
  const next = element("div", { role: "status" });
  const drawNext = drawerOf(next);
  study.follow(() => {
    const { entry } = study;
    document.title = `${entry.title}: inputs · routerisk`;
    title.textContent = entry.title;
    facts.textContent = factsOf(entry);
    let text = "";
    if (entry.can_build && entry.state === "draft" && !entry.build) {
      text = "The map is enough to build it. What you do not add below is assumed.";
    } else if (entry.state === "ready" && entry.build?.state === "done" && !entry.behind?.length) {
      text = "The study is built, and up to date with its inputs.";
    }
    drawNext(text, () => text && element("p", text));
  });
  return element(
    "section.card",
    title,
    facts,
    next,
    warning,
    buildBox(study, { canWrite, toInputs: wayToMend }),
    studyActions(study, { canWrite, afterDeleting: () => change({ study: null, input: null }) }),
    basisFold(study, canWrite),
  );
}

/**
 * @param {Entry} entry
 * @param {Application["Studies"]} folder
 * @param {Application["Roles"]} offered
 * @param {AbortSignal} signal
 */
export function studyScreen(entry, folder, offered, signal) {
  const study = new LiveStudy(entry, "", signal);
  const canWrite = folder.can_write;
  const unusable = unusableFiles();
  /** @type {Record<string, unknown>} */
  const extras = { map: [placeSetting(study), whereExtractsAre()], population: residentsSetting(study) };
  const cardOf = (/** @type {Application["RoleDescription"]} */ kind) =>
    inputCard(study, kind, folder, { extra: canWrite && extras[kind.role], judged: unusable.judged });
  const hasOwnRoads = !entry.files?.map && !entry.place && (entry.state === "draft" || Boolean(entry.files?.roads));
  const network = offered.roles.filter(({ role }) => role === "map" || (role === "roads" && hasOwnRoads));
  const main = offered.roles.filter(({ role }) => MAIN_ROLES.includes(role));
  const others = offered.roles.filter((kind) => !network.includes(kind) && !main.includes(kind));
  const more = folded(`More inputs: ${others.map(({ title }) => title).join(", ")}`, others.map(cardOf));
  more.open = others.some(({ role }) => entry.files?.[role]);

  const strayDrop = element("div.stray", { role: "status" });
  const drawStray = drawerOf(strayDrop);
  /** @param {File[]} files */
  function refuseDrop([{ name }]) {
    const text = `Drop ${name} on the box that it is for, such as Map or Flows. `;
    const close = button("Close", () => drawStray(null, () => null));
    drawStray(name, () => element("p.warning", text, close));
  }
  if (canWrite) takeDrops(document.body, refuseDrop, signal);

  return [
    element("p", element("a.back", { href: "#" }, "All studies")),
    headOf(study, canWrite, unusable.element),
    !canWrite && element("p.warning", READ_ONLY),
    network.map(cardOf),
    canWrite && element("p.between", OPTIONAL),
    main.map(cardOf),
    editsCard(study, canWrite),
    more,
    settingsCard(study, offered, canWrite),
    canWrite && footOf(study),
    strayDrop,
  ];
}

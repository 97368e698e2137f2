// Any result whose kind the service keeps can be saved by name, with the page's view of it, and opened again.

import { ask, Refusal } from "../api.js";
import { Outlet } from "../core/outlet.js";
import { Question } from "../core/question.js";
import { afterRebuild, openView, savedView } from "../core/saved.js";
import { refresh } from "../core/state.js";
import { button, element, fill } from "../dom.js";
import { labelled } from "../fields/inputs.js";
import { confirmWrite, form, openDialog, submitButton, Writing } from "../studies/parts.js";
import { momentInWords } from "../studies/words.js";

/** @import { Call } from "../api.js" */
/** @import { ResultTool, Task } from "../core/page.js" */
/** @import { SavedView } from "../core/saved.js" */
/** @import { LiveStudy } from "../studies/live.js" */

/** @typedef {Application["SavedEntry"]} SavedEntry */

/** @type {Record<SavedEntry["kind"], { path: string, title: string }>} */
const KINDS = {
  site: { path: "sites", title: "Site" },
  route: { path: "routes", title: "Route" },
  round: { path: "rounds", title: "Round" },
  "best-hour": { path: "best-hour", title: "Best hour" },
  modes: { path: "modes", title: "Comparison of modes" },
  tracks: { path: "scores", title: "Tracks" },
  whatif: { path: "whatifs", title: "What-if" },
  recommendation: { path: "recommendations", title: "Recommendation" },
  tunnel: { path: "tunnels", title: "Tunnel categories" },
};
const NOTHING_SAVED =
  "Nothing is saved yet. A site, a route, a round or a decision has a Save button above its result.";
const NO_VIEW = "A program saved this, and left no view of it for the page to open.";

/** @param {Call} call */
function kindOf({ path }) {
  return Object.entries(KINDS).find(([, kind]) => kind.path === path)?.[0];
}

/**
 * Ask for a name, and save a result under it. A name that is taken is replaced only if the user says so.
 * @param {LiveStudy} study
 * @param {Call} call
 * @param {string} proposed
 * @param {(title: string) => void} afterwards
 */
function askToSave(study, call, proposed, afterwards) {
  const body = { kind: kindOf(call), request: call.body, view: savedView() };
  const name = element("input", { value: proposed, required: true, maxLength: 120, pattern: ".*\\S.*" });
  const writing = new Writing();
  name.oninput = () => writing.clear();
  openDialog("Save by name", (close) => {
    /**
     * @param {boolean} replace
     * @returns {Promise<unknown>}
     */
    async function save(replace) {
      const title = name.value.trim();
      try {
        await ask({ ...study.call("/saved"), write: "POST", body: { ...body, title, replace } });
      } catch (error) {
        if (replace || !(error instanceof Refusal) || error.code !== "conflict") throw error;
        return element(
          "p.warning",
          `${error.message} `,
          button("Replace it", () => send(true)),
        );
      }
      close();
      afterwards(title);
      return null;
    }
    const send = (/** @type {boolean} */ replace) => writing.run("Saving", () => save(replace));
    const buttons = element("div.buttons", submitButton("Save"), button("Cancel", close));
    return form(() => send(false), labelled("Save as", name), writing.element, buttons);
  });
  name.select();
}

/**
 * @param {SavedEntry} entry
 * @param {{ open: (entry: SavedEntry) => void, remove: ((entry: SavedEntry) => void) | null }} actions
 */
function entryShown(entry, { open, remove }) {
  const { title, kind, saved_at: savedAt } = entry;
  return element(
    "li",
    element(
      "div",
      button([title, { ariaLabel: `Open ${title}` }], () => open(entry), ".link"),
      element("div.quiet", `${KINDS[kind].title}, saved ${momentInWords(savedAt)}`),
      entry.rebuilt_since && element("div.quiet", "The study has been rebuilt since, so its figures may differ."),
    ),
    remove && button(["Delete", { ariaLabel: `Delete ${title}` }], () => remove(entry)),
  );
}

/**
 * Return the Saved tab, and the tool that stands above each result that can be saved.
 * @param {LiveStudy} study
 * @param {boolean} canWrite
 * @returns {{ task: () => Task, tool?: ResultTool }}
 */
export function savedViews(study, canWrite) {
  const opening = new Outlet();
  const status = element("span.quiet", { role: "status" });
  /** @type {Map<string, string>} This holds the name under which each kind was last saved or opened. */
  const lastTitles = new Map();
  /** This counts the changes to the list, so that each makes its question a new one. */
  let revision = 0;
  /** @type {Call | undefined} */
  let shownCall;

  function listAgain() {
    revision += 1;
    refresh();
  }

  /** @param {SavedEntry} entry */
  function open({ id, title }) {
    opening.run(`Opening ${title}`, async ({ signal }) => {
      /** @type {Application["Saved"]} */
      const saved = await ask(study.call(`/saved/${id}`), signal);
      const view = /** @type {SavedView | null} */ (saved.view);
      if (typeof view?.address !== "string" || !view.files) throw new Refusal(NO_VIEW);
      lastTitles.set(saved.call, title);
      openView(saved.rebuilt_since ? afterRebuild(view, saved.new_segment_ids ?? {}) : view);
    });
  }

  /** @param {SavedEntry} entry */
  function remove({ id, title }) {
    const content = element("p", "This cannot be undone.");
    confirmWrite({ title: `Delete ${title}?`, content, action: "Delete for good", isFinal: true }, () =>
      ask({ ...study.call(`/saved/${id}`), write: "DELETE" }).then(listAgain),
    );
  }

  function saveShown() {
    const call = shownCall;
    if (!call) return;
    askToSave(study, call, lastTitles.get(call.path) ?? "", (title) => {
      lastTitles.set(call.path, title);
      listAgain();
      fill(status, `Saved as “${title}”. It is under Saved.`);
    });
  }

  /** @param {Application["SavedList"]} answer */
  function listShown({ saved, unreadable }) {
    const items = saved.map((entry) => entryShown(entry, { open, remove: canWrite ? remove : null }));
    return [
      unreadable.map((text) => element("p.warning", text)),
      items.length ? element("ul.kept", items) : element("p.hint", canWrite ? NOTHING_SAVED : "Nothing is saved."),
    ];
  }

  function task() {
    /** @type {Question<Application["SavedList"]>} */
    const listing = new Question({
      title: "Listing what is saved",
      request: () => ({ path: "saved", query: { revision } }),
      ask: (_, { signal }) => ask(study.call("/saved"), signal),
      show: (answer) => ({ content: listShown(answer) }),
    });
    return {
      form: [element("h2", "Saved in this study"), opening.element, listing.element],
      details: [listing],
      layers: () => ({ score: "qra" }),
    };
  }

  if (!canWrite) return { task };
  const bar = element("div.saving", { hidden: true }, status, button("Save…", saveShown));
  /** @param {Call[]} calls */
  function follow(calls) {
    const call = calls.find(kindOf);
    if (JSON.stringify(call) !== JSON.stringify(shownCall)) fill(status);
    shownCall = call;
    bar.hidden = !call;
  }
  return { task, tool: { element: bar, follow } };
}

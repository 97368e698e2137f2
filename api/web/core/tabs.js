// Each task has a tab, and the tabs are grouped under the job that they belong to.

import { button, byId, element, fill } from "../dom.js";

/** @import { Job, TaskEntry } from "./page.js" */

/**
 * Draw the tabs. Return a function that marks one of them as open.
 * @param {Job[]} jobs
 * @param {(name: string) => void} open
 */
export function showTabs(jobs, open) {
  /** @type {Map<string, HTMLButtonElement>} */
  const tabs = new Map();

  /**
   * @param {TaskEntry} task
   * @param {string} jobId
   */
  function tabOf({ name, title }, jobId) {
    const tab = button([title, { role: "tab", id: `tab-${name}` }], () => open(name));
    tab.setAttribute("aria-describedby", jobId);
    tabs.set(name, tab);
    return tab;
  }

  const groups = jobs.map(({ title, tasks }, index) => {
    const id = `job-${index}`;
    const ownTabs = tasks.map((task) => tabOf(task, id));
    return element("div.job", element("span", { id, ariaHidden: "true" }, title), element("div", ownTabs));
  });
  const bar = byId("tabs");
  fill(bar, element("div.jobs", { role: "tablist", ariaLabel: "Tasks" }, groups));
  bar.onkeydown = ({ key, target }) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[key];
    if (!step) return;
    const all = [...tabs.values()];
    const next = all.at((all.findIndex((tab) => tab === target) + step) % all.length);
    next?.focus();
    next?.click();
  };

  return (/** @type {string} */ openName) => {
    for (const [name, tab] of tabs) {
      tab.ariaSelected = String(name === openName);
      tab.tabIndex = name === openName ? 0 : -1;
    }
  };
}

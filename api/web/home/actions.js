// These buttons open, rebuild, rename, export and delete a study.

import { ask, save } from "../api.js";
import { Outlet } from "../core/outlet.js";
import { button, element } from "../dom.js";
import { labelled } from "../fields/inputs.js";
import { whole } from "../format.js";
import { needsBuild, startBuild } from "../studies/building.js";
import { confirmWrite, drawerOf, linkButton, openDialog, Writing } from "../studies/parts.js";
import { momentInWords, sizeInWords } from "../studies/words.js";

/** @import { Entry, LiveStudy } from "../studies/live.js" */

// Each export has a title, what it is for, and the study's call that makes it.
const EXPORTS = [
  ["Report", "The risk and its worst places, to read or print", "hotspots/html"],
  ["GeoPackage", "All layers, for a GIS", "export/gpkg"],
  ["Shapefiles", "All layers, for an older GIS", "export/zip"],
  ["Excel", "The figures as tables", "export/xlsx"],
  ["GeoTIFF", "The grid of individual risk", "export/tif"],
];

/**
 * Return a line with the facts of a study.
 * @param {Entry} entry
 */
export function factsOf({ built, place, files = {} }) {
  if (!built) return ["Not built yet", files.map?.name ?? files.roads?.name ?? place].filter(Boolean).join(" · ");
  const facts = [
    `${whole(built.road_km)} km of road`,
    `${whole(built.people.night)} people by night`,
    built.flows_assumed && "assumed flows",
    `built ${momentInWords(built.built_at)}`,
    sizeInWords(built.size_bytes),
  ];
  return facts.filter(Boolean).join(" · ");
}

/** @param {LiveStudy} study */
function rename(study) {
  const title = element("input", { value: study.entry.title, required: true, maxLength: 120, pattern: ".*\\S.*" });
  const content = [labelled("Name", title), element("p.quiet.small", "Links to the study keep working.")];
  confirmWrite({ title: "Rename the study", content, action: "Rename" }, () =>
    study.write("PATCH", "", { title: title.value }),
  );
  title.select();
}

/**
 * @param {LiveStudy} study
 * @param {() => void} afterwards
 */
function remove(study, afterwards) {
  const content = [
    element("p", "Its results, its uploaded files, its edits and all that is saved in it are deleted for good."),
    element("p", "To keep a copy, export the whole study first."),
  ];
  confirmWrite(
    { title: `Delete ${study.entry.title}?`, content, action: "Delete for good", isFinal: true },
    async () => {
      await ask({ ...study.call(""), write: "DELETE" });
      afterwards();
    },
  );
}

/** @param {LiveStudy} study */
function offerExports(study) {
  const { title, address: root, built } = study.entry;
  const outlet = new Outlet();
  const rows = EXPORTS.map(([name, use, path]) => {
    const download = () => outlet.run(`Making the file: ${name}`, ({ signal }) => save({ root, path }, signal));
    return element("li", element("div", use), button(name, download));
  });
  // The archive may be larger than the browser's memory, so the browser itself downloads it.
  const archive = linkButton(["Whole study", { download: "" }], study.address("/archive"));
  const lastRow = element("li", element("div", "With its inputs, to unpack into another folder of studies"), archive);
  const dialog = openDialog(`Export ${title}`, (close) => [
    element("ul.kept", built?.bounds && rows, lastRow),
    outlet.element,
    element("div.buttons", button("Close", close)),
  ]);
  dialog.addEventListener("close", () => outlet.stop());
}

/**
 * Return a study's buttons.
 * @param {LiveStudy} study
 * @param {{ canWrite: boolean, afterDeleting: () => void, more?: unknown }} options `more` stands after the first.
 */
export function studyActions(study, { canWrite, afterDeleting, more }) {
  const writing = new Writing();
  const buttons = element("div.buttons");
  const draw = drawerOf(buttons);
  study.follow(() => {
    const { entry } = study;
    const canRebuild = canWrite && entry.can_build && !needsBuild(entry) && !entry.build?.fault;
    const named = (/** @type {string} */ verb) => [verb, { ariaLabel: `${verb} ${entry.title}` }];
    draw([entry.title, entry.state, canRebuild], () => [
      entry.state === "ready" && linkButton(named("Open"), entry.address, ".main"),
      more,
      canRebuild && button(named("Rebuild"), () => writing.run("Starting", () => startBuild(study))),
      canWrite && button(named("Rename"), () => rename(study)),
      button(named("Export"), () => offerExports(study)),
      canWrite && button(named("Delete"), () => remove(study, afterDeleting)),
    ]);
  });
  return [buttons, writing.element];
}

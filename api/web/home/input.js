// Each kind of input has a card, which takes a file and shows what is read from it.

import { ask, Refusal } from "../api.js";
import { Outlet } from "../core/outlet.js";
import { button, element, folded, keepingPlace, list } from "../dom.js";
import { confirmWrite, drawerOf, Writing } from "../studies/parts.js";
import { endingAmong, requireWithin, upload } from "../studies/uploads.js";
import { sizeInWords } from "../studies/words.js";
import { fileButton, takeDrops } from "./files.js";
import { previewShown } from "./preview.js";

/** @import { Entry, LiveStudy } from "../studies/live.js" */

/** @typedef {Application["RoleDescription"]} Kind */
/**
 * @typedef {object} Meanings The generated types lack these two, as their keys follow a pattern.
 * @property {Record<string, Application["RoadChoice"] | null>} [roads]
 * @property {Record<string, Record<string, string | null>>} [values]
 */
/** @typedef {Omit<Application["ChoicesChange"], keyof Meanings> & Meanings} Change */
/** @typedef {(kind: Kind, isUsable: boolean) => void} Judged This is told whether an input's file can be used. */
/**
 * @typedef {object} Input This is one input of a study, as its preview needs it.
 * @property {LiveStudy} study
 * @property {Kind} kind
 * @property {((change: Change) => void) | null} choose It is null where nothing can be written.
 */

/**
 * Return what the last build read from a file that the application does not hold.
 * @param {Entry} entry
 * @param {Kind} kind
 */
function builtWithShown({ built, missing_inputs: missing = [] }, { role }) {
  const file = built?.inputs[role === "map" ? "network" : role];
  if (!file || !missing.includes(file.name)) return null;
  return [
    element("p.warning", `The study was built elsewhere, with ${file.name}. Add that file here before a rebuild.`),
    Boolean(file.read?.length) && folded("What was read from it", list(file.read ?? [])),
  ];
}

/**
 * @param {LiveStudy} study
 * @param {Kind} kind
 */
function templateLinks(study, { templates = [] }) {
  const links = templates.map((name) =>
    element("a", { href: study.address(`/templates/${name}`), download: "" }, name),
  );
  return links.length > 0 && element("span.templates", element("span.quiet", "Template:"), links);
}

/**
 * Return all that a preview depends on. Roads are matched with the map, and cargoes with the list of goods.
 * @param {Entry} entry
 * @param {Kind} kind
 */
function previewFacts({ files = {}, built, place, build }, { role }) {
  const unmatched = build?.fault?.unmatched?.filter((one) => one.role === role) ?? [];
  return JSON.stringify([files[role], files.map, files.roads, files.goods_table, place, built?.checksum, unmatched]);
}

/**
 * Return the part of a card that previews its file, and keep it in step with the study.
 * @param {LiveStudy} study
 * @param {Kind} kind
 * @param {boolean} canWrite
 * @param {Judged} judged
 */
function previewPart(study, kind, canWrite, judged) {
  const path = `/inputs/${kind.role}`;
  const outlet = new Outlet();
  const writing = new Writing();
  let shownFrom = "";
  let isChoosing = false;

  /** @param {Application["Preview"]} preview */
  function shown(preview) {
    judged(kind, !preview.fault);
    return previewShown(preview, input);
  }

  /** @param {Change} change */
  function choose(change) {
    writing.run("Reading the file again", async () => {
      isChoosing = true;
      try {
        const sha256 = study.entry.files?.[kind.role]?.sha256;
        /** @type {Application["Preview"]} */
        const preview = await study.write("PATCH", path, { ...change, sha256 });
        shownFrom = previewFacts(study.entry, kind);
        keepingPlace(outlet.body, () => outlet.show(shown(preview)));
      } finally {
        isChoosing = false;
        update();
      }
    });
  }

  function update() {
    const facts = previewFacts(study.entry, kind);
    if (isChoosing || facts === shownFrom) return;
    shownFrom = facts;
    writing.clear();
    judged(kind, true);
    const file = study.entry.files?.[kind.role];
    if (!file) outlet.show();
    else outlet.run(`Reading ${file.name}`, async ({ signal }) => shown(await ask(study.call(path), signal)));
  }

  /** @type {Input} */
  const input = { study, kind, choose: canWrite ? choose : null };
  study.follow(update);
  return [outlet.element, writing.element];
}

/**
 * @param {LiveStudy} study
 * @param {Kind} kind
 * @param {Application["Studies"]} folder
 * @param {{ extra: unknown, judged: Judged }} parts `extra` stands at the foot of the card while it has no file.
 */
export function inputCard(study, kind, folder, { extra, judged }) {
  const { role, title, endings } = kind;
  const uploading = new Outlet();
  const held = element("div");
  const draw = drawerOf(held);
  const foot = element("div", extra);

  /** @param {File[]} files */
  function take([file, ...others]) {
    uploading.run(`Uploading ${file.name}`, async (control) => {
      if (others.length) throw new Refusal("Give one file. Pack the parts of a Shapefile into a .zip.");
      if (!endingAmong(file, endings)) {
        throw new Refusal(`${file.name} cannot be used here. Give a file that ends in ${endings.join(", ")}.`);
      }
      requireWithin(file, folder.most_upload_bytes);
      // An upload that is cancelled late may have been kept all the same.
      await upload({ root: study.root, name: study.entry.name, role }, file, control).finally(() => study.refresh());
    });
  }

  /** @param {Application["KeptFile"]} file */
  function fileShown({ name, size_bytes: size }) {
    const content = element("p", "The study's copy is deleted, with the choices that you made for it.");
    const remove = () =>
      confirmWrite({ title: `Remove ${name}?`, content, action: "Remove" }, () =>
        study.write("DELETE", `/inputs/${role}`),
      );
    const link = element("a", { href: study.address(`/inputs/${role}/file`), download: "" }, name);
    return element(
      "div.buttons",
      element("span.held", link, element("span.quiet", ` ${sizeInWords(size)}`)),
      folder.can_write && [
        fileButton("Replace", { label: `Replace the file: ${title}`, endings }, (file) => take([file])),
        button(["Remove", { ariaLabel: `Remove ${name}` }], remove),
      ],
      templateLinks(study, kind),
    );
  }

  function emptyShown() {
    if (!folder.can_write) return element("p.quiet", "No file is held here.");
    const choose = fileButton("Choose a file", { label: `Choose a file: ${title}`, endings }, (file) => take([file]));
    return element("div.buttons", choose, templateLinks(study, kind));
  }

  study.follow(() => {
    const file = study.entry.files?.[role];
    foot.hidden = Boolean(file);
    draw([file?.name, file?.sha256, study.entry.missing_inputs], () => {
      if (file) return fileShown(file);
      return [builtWithShown(study.entry, kind), emptyShown()];
    });
  });
  const card = element(
    "section.card",
    { ariaLabel: title },
    element("h2", { id: `input-${role}`, tabIndex: -1 }, title),
    element("p.quiet", kind.explanation),
    held,
    uploading.element,
    previewPart(study, kind, folder.can_write, judged),
    foot,
  );
  if (folder.can_write) takeDrops(card, take);
  return card;
}

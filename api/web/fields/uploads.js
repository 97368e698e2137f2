// This field takes a file. The state holds its name and its fingerprint, so a link to a result asks for it again.

import { ask, MOST_UPLOAD_MB, Refusal } from "../api.js";
import { Field, Unusable } from "../core/field.js";
import { Outlet } from "../core/outlet.js";
import { keepFile, keptFile } from "../core/saved.js";
import { change, declare, get } from "../core/state.js";
import { button, element, fill } from "../dom.js";
import { caveats } from "../results/caveats.js";

/**
 * @typedef {object} Upload This is what was read from a file. It is plain JSON.
 * @property {unknown} value This goes into the request.
 * @property {string} summary This follows the file's name, as in "8 trips".
 * @property {Schemas["Notice"][]} [notices]
 * @property {string[]} [assumptions]
 */
/**
 * @typedef {object} FileKind
 * @property {string[]} endings
 * @property {boolean} [multiple]
 * @property {(files: File[], signal: AbortSignal) => Promise<Upload>} read
 */

export const TABLE_ENDINGS = ["csv", "tsv", "txt", "xlsx", "xls", "ods"];

/** @param {File} file */
function requireSmall(file) {
  if (file.size <= MOST_UPLOAD_MB * 2 ** 20) return;
  throw new Refusal(`${file.name} is over the limit of ${MOST_UPLOAD_MB} MB. Give a smaller file.`);
}

/**
 * Return a button that lets the user choose files.
 * @param {string} label
 * @param {Pick<FileKind, "endings" | "multiple">} kind
 * @param {(files: File[]) => void} take
 */
export function uploadButton(label, { endings, multiple = false }, take) {
  const control = element("input", { type: "file", multiple, accept: endings.map((ending) => `.${ending}`).join() });
  control.onchange = () => {
    const files = [...(control.files ?? [])];
    control.value = ""; // The same file may then be chosen again, after it is mended.
    if (files.length) take(files);
  };
  return { control, face: element("label.upload", control, label) };
}

/**
 * Return a field for a file, and a function that gives it a dropped one. A refused file leaves the good one in place.
 * @param {string} label
 * @param {string} name The keys are this name with "-file" and with "-sum".
 * @param {FileKind} kind
 */
export function fileField(label, name, { endings, multiple = false, read }) {
  const key = `${name}-file`;
  const sumKey = `${name}-sum`;
  const { control, face } = uploadButton(label, { endings, multiple }, take);
  const held = element("div.file");
  const reading = new Outlet();
  const upload = () => /** @type {Upload | undefined} */ (keptFile(get(sumKey)));
  let displayed = "";

  /** @type {Field<unknown>} */
  const field = new Field({
    label,
    key,
    control,
    face: element("div.uploading", face, held),
    parse(fileName) {
      if (fileName && !upload()) throw new Unusable(`A link holds no files. Upload ${fileName} again, or remove it.`);
      return fileName ? upload()?.value : undefined;
    },
    display(fileName) {
      const { summary, notices = [], assumptions } = upload() ?? {};
      const signature = JSON.stringify([fileName, get(sumKey), summary]);
      if (signature === displayed) return;
      displayed = signature;
      const title = element("span", fileName, summary && `: ${summary}`);
      const remove = () => change({ [key]: null, [sumKey]: null });
      fill(held, fileName && [title, button(["Remove", { ariaLabel: `Remove ${fileName}` }], remove)]);
      fill(field.note, caveats({ notices, assumptions }));
    },
  });

  /** @param {File[]} files */
  function take(files) {
    const taken = multiple ? files : files.slice(0, 1);
    const names = taken.map((file) => file.name).join(", ");
    reading.run(`Reading ${names}`, async ({ signal }) => {
      taken.forEach(requireSmall);
      const fingerprint = keepFile(await read(taken, signal));
      if (!signal.aborted) change({ [key]: names.slice(0, 200), [sumKey]: fingerprint });
    });
  }

  declare(sumKey);
  field.element.append(reading.element);
  return { field, take };
}

/**
 * Have the service read a table.
 * @param {"trips" | "places" | "stops" | "batch"} content
 * @param {File} file
 * @param {AbortSignal} signal
 * @returns {Promise<Schemas["TableRead"]>}
 */
export async function readTable(content, file, signal) {
  const format = file.name.split(".").at(-1)?.toLowerCase() ?? "";
  requireSmall(file);
  if (!TABLE_ENDINGS.includes(format)) {
    throw new Refusal(`${file.name} is no table. Give a file that ends in ${TABLE_ENDINGS.join(", ")}.`);
  }
  return ask({ path: `tables/${content}`, query: { name: file.name.slice(0, 200), format }, body: file }, signal);
}

/**
 * Return the kind of file that is a table which the service reads. A batch is a table of single trips.
 * @param {"trips" | "places" | "batch"} content
 * @returns {FileKind}
 */
export function tableOf(content) {
  const rows = content === "batch" ? "trips" : content;
  return {
    endings: TABLE_ENDINGS,
    async read([file], signal) {
      const answer = await readTable(content, file, signal);
      const summary = `${Object.keys(answer[rows]).length} ${rows}`;
      return { value: answer[rows], summary, notices: answer.notices, assumptions: answer.assumptions };
    },
  };
}

/** @type {FileKind} */
export const DISTRICTS = {
  endings: ["geojson", "json"],
  async read([file]) {
    const districts = await new Response(file).json().catch(() => null);
    if (!districts?.features) {
      throw new Refusal(`${file.name} is not a GeoJSON collection. Export the districts as GeoJSON, in WGS 84.`);
    }
    return { value: districts, summary: `${districts.features.length} districts` };
  },
};

/**
 * Return a file's bytes as the service takes them.
 * @param {File} file
 * @returns {Promise<Schemas["SentFile"]>}
 */
function packed(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => {
      const base64 = String(reader.result).split(";base64,")[1] ?? "";
      resolve({ name: file.name.slice(-150), base64 });
    };
    reader.onerror = () => reject(new Refusal(`${file.name} cannot be read. Choose it again.`));
    reader.readAsDataURL(file);
  });
}

/** @type {FileKind} */
export const TRACKS = {
  endings: ["gpx", "kml", "kmz", "tcx", "geojson", "json", "csv", "xlsx", "zip"],
  multiple: true,
  read: async (files) => ({ value: await Promise.all(files.map(packed)), summary: "" }),
};

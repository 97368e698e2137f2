// An input of a study may be gigabytes, so it is sent straight from the disk, with its progress.

import { address, ask, errorOf, Refusal, throwLostConnection, WRITE_HEADER } from "../api.js";
import { pathOf } from "./live.js";
import { sizeInWords } from "./words.js";

/** @import { Control } from "../api.js" */
/** @import { Entry } from "./live.js" */

export const MAP_ENDINGS = [".osm.pbf", ".pbf", ".osm.gz", ".osm.bz2", ".osm"];
const LONGEST_TITLE = 120;

let uploadsUnderWay = 0;

addEventListener("beforeunload", (event) => {
  if (uploadsUnderWay) event.preventDefault();
});

export function isUploading() {
  return uploadsUnderWay > 0;
}

/**
 * Return the ending of a file's name, if it is among these.
 * @param {File} file
 * @param {string[]} endings
 */
export function endingAmong(file, endings) {
  return endings.find((ending) => file.name.toLowerCase().endsWith(ending));
}

/**
 * Refuse a file that is too large, before any of it is sent.
 * @param {File} file
 * @param {number} mostBytes
 */
export function requireWithin(file, mostBytes) {
  if (file.size <= mostBytes) return;
  throw new Refusal(`${file.name} is over the limit of ${sizeInWords(mostBytes)}. Give a smaller file.`);
}

/**
 * Send a file with XMLHttpRequest, as `fetch` tells no progress. The promise is kept however the request ends.
 * @param {string} url
 * @param {File} file
 * @param {Control} control
 * @returns {Promise<XMLHttpRequest>}
 */
function put(url, file, { signal, progress }) {
  const request = new XMLHttpRequest();
  request.open("PUT", url);
  request.responseType = "json";
  request.setRequestHeader(WRITE_HEADER, "1");
  request.setRequestHeader("Content-Type", "application/octet-stream");
  request.upload.onprogress = ({ loaded, total }) => {
    progress(`Uploading ${file.name}: ${sizeInWords(loaded)} of ${sizeInWords(total)}`, loaded / total);
  };
  request.upload.onload = () => progress(`Checking ${file.name}`, 0);
  signal.addEventListener("abort", () => request.abort());
  return new Promise((resolve) => {
    request.onloadend = () => resolve(request);
    request.send(file);
  });
}

/**
 * Upload a file as a study's input of some role.
 * @param {{ root: string, name: string, role: string }} input
 * @param {File} file
 * @param {Control} control
 */
export async function upload({ root, name, role }, file, control) {
  control.signal.throwIfAborted();
  const url = address({ root, path: `${pathOf(name)}/inputs/${role}`, query: { file: file.name } });
  uploadsUnderWay += 1;
  const { status, response } = await put(url, file, control).finally(() => (uploadsUnderWay -= 1));
  control.signal.throwIfAborted();
  if (status === 200) return;
  if (response?.detail) throw errorOf(response);
  if (status) throw new Error(`The service answered ${status}. Try again, or ask whoever runs it.`);
  throwLostConnection();
}

/**
 * Return a title from the name of a map's file: "kampen-latest.osm.pbf" gives "Kampen".
 * @param {File} file
 */
function titleOf(file) {
  const stem = file.name.slice(0, file.name.length - (endingAmong(file, MAP_ENDINGS)?.length ?? 0));
  const spaced = stem.replace(/-latest$/, "").replace(/[_\s]+/g, " ");
  const title = spaced.trim().slice(0, LONGEST_TITLE) || "New study";
  return title[0].toUpperCase() + title.slice(1);
}

/**
 * Make a study of a map, and return its name. If the upload fails or is cancelled, no empty study is left behind.
 * @param {string} root
 * @param {File} file
 * @param {Control} control
 */
export async function makeStudyOf(root, file, control) {
  if (!endingAmong(file, MAP_ENDINGS)) {
    throw new Refusal(
      `${file.name} is no extract of OpenStreetMap. Start with a file that ends in .osm.pbf or .osm. ` +
        "Your other files are added in the next step.",
    );
  }
  /** @type {Application["Studies"]} */
  const folder = await ask({ root, path: "studies" }, control.signal);
  requireWithin(file, folder.most_upload_bytes);
  /** @type {Entry} */
  const { name } = await ask({ root, path: "studies", write: "POST", body: { title: titleOf(file) } });
  try {
    await upload({ root, name, role: "map" }, file, control);
  } catch (error) {
    // If this fails too, the upload's own fault is still the one to show.
    await ask({ root, path: pathOf(name), write: "DELETE" }).catch(() => null);
    throw error;
  }
  return name;
}

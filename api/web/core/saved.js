// An address cannot hold a file, so the state holds the fingerprint of what was read from it, and this module the rest.
// A saved view is the state together with those files. It is plain JSON, so it can be kept anywhere under a name.

import { restore, snapshot } from "./state.js";

/** @typedef {{ address: string, files: Record<string, unknown> }} SavedView */

/** @type {Map<string, unknown>} */
const files = new Map();
/** @type {Set<string>} */
const segmentKeys = new Set();

/**
 * Return the FNV-1a hash of a text. The browser's own hashes are missing on a page that is served without TLS.
 * @param {string} text
 */
function fingerprintOf(text) {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) {
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  }
  return `${(hash >>> 0).toString(36)}-${text.length.toString(36)}`;
}

/**
 * Keep what was read from a file, and return the fingerprint under which it is found again.
 * @param {unknown} content It must be plain JSON.
 */
export function keepFile(content) {
  const fingerprint = fingerprintOf(JSON.stringify(content));
  files.set(fingerprint, content);
  return fingerprint;
}

/** @param {string} fingerprint */
export function keptFile(fingerprint) {
  return files.get(fingerprint);
}

/**
 * Say that a key of the state holds ids of segments, parted by semicolons. A rebuild gives the segments other ids.
 * @param {string} key
 */
export function declareSegmentIds(key) {
  segmentKeys.add(key);
}

/**
 * Return a view as it holds in a later build. A key with a segment whose new id is not known is left out.
 * @param {SavedView} saved
 * @param {Record<string, number>} newIds
 * @returns {SavedView}
 */
export function afterRebuild(saved, newIds) {
  const state = new URLSearchParams(saved.address);
  for (const key of segmentKeys) {
    const ids = state.get(key)?.split(";");
    if (ids?.every((id) => Object.hasOwn(newIds, id))) state.set(key, ids.map((id) => newIds[id]).join(";"));
    else state.delete(key);
  }
  return { ...saved, address: String(state) };
}

/** @returns {SavedView} */
export function savedView() {
  const address = snapshot();
  const inUse = new Set(new URLSearchParams(address).values());
  return { address, files: Object.fromEntries([...files].filter(([fingerprint]) => inUse.has(fingerprint))) };
}

/** @param {SavedView} saved */
export function openView(saved) {
  for (const [fingerprint, content] of Object.entries(saved.files)) files.set(fingerprint, content);
  restore(saved.address);
}

// This is the page's one state: texts under keys, which are the same as those after the # of its address.
// What is shown, what is asked of the service and what is downloaded all follow from it. Nothing else may be kept.

/** @typedef {Record<string, string | number | null>} Changes A null value removes its key. */
/**
 * @typedef {object} Cause This is why the page is brought up to date.
 * @property {"user" | "link" | "answer"} kind A link is also Back, Forward or a saved view.
 * @property {string[]} keys These are the keys that the user changed.
 */

/** @type {Map<string, string>} */
let values = new Map();
/** @type {string[]} */
let dropped = [];
/** @type {Set<string>} */
const declaredKeys = new Set();
/** @type {((cause: Cause) => void)[]} */
const listeners = [];

/**
 * Read an address. A key that it repeats is numbered, so that two of `load` are `load` and `load-2`.
 * @param {string} address
 */
function load(address) {
  values = new Map();
  dropped = [];
  const pairs = new URLSearchParams(address);
  for (const [key, value] of pairs) {
    let freeKey = key;
    for (let count = 2; values.has(freeKey) || (freeKey !== key && pairs.has(freeKey)); count++) {
      freeKey = `${key}-${count}`;
    }
    values.set(freeKey, value);
  }
}

/** @param {Changes} changes */
function apply(changes) {
  for (const [key, value] of Object.entries(changes)) {
    if (value === null) values.delete(key);
    else values.set(key, String(value));
  }
}

/** @param {Cause} cause */
function announce(cause) {
  for (const listener of listeners) listener(cause);
}

/** Return the whole state as a text, which is what follows the # of the address. */
export function snapshot() {
  return String(new URLSearchParams([...values])).replace(/%2C|%3B|%3A/g, decodeURIComponent);
}

/**
 * Say that the page has a use for some keys. A link's other keys are reported to the user.
 * @param {...string} keys
 */
export function declare(...keys) {
  for (const key of keys) declaredKeys.add(key);
}

/** @param {string} key */
export function has(key) {
  return values.has(key);
}

/** @param {string} key */
export function get(key, otherwise = "") {
  return values.get(key) ?? otherwise;
}

/**
 * Return the items of a value that semicolons part. An item may be empty.
 * @param {string} key
 */
export function getList(key) {
  return values.get(key)?.split(";") ?? [];
}

/**
 * Return some items as the value of one key.
 * @param {(string | number)[]} items
 */
export function listed(items) {
  if (!items.length) return null;
  return items.join(";");
}

/**
 * Make a change that the user asked for. It is one step for the browser's Back.
 * @param {Changes} changes
 */
export function change(changes) {
  const before = snapshot();
  apply(changes);
  if (snapshot() !== before) history.pushState(null, "", `#${snapshot()}`);
  dropped = [];
  announce({ kind: "user", keys: Object.keys(changes) });
}

/**
 * Add to the present step what follows from it, such as the map's new view. The page is not drawn again.
 * @param {Changes} changes
 */
export function amend(changes) {
  const before = snapshot();
  apply(changes);
  if (snapshot() !== before) history.replaceState(null, "", `#${snapshot()}`);
}

/**
 * Go to a state that `snapshot` gave. It is one step for the browser's Back.
 * @param {string} address
 */
export function restore(address) {
  load(address);
  history.pushState(null, "", `#${snapshot()}`);
  announce({ kind: "link", keys: [] });
}

/** Bring the page up to date although the state is the same, as when an answer has come. */
export function refresh() {
  announce({ kind: "answer", keys: [] });
}

/**
 * Remove a link's value that cannot be used. The user is told of it until their next change.
 * @param {string} key
 */
export function drop(key) {
  dropped.push(`${key}=${get(key)}`);
  amend({ [key]: null });
}

/** Remove the keys that the page has no use for. Return all the parts of the link that were removed. */
export function droppedFromLink() {
  for (const key of [...values.keys()]) {
    if (!declaredKeys.has(key)) drop(key);
  }
  return dropped;
}

/**
 * Call a function now, and after each change of the state.
 * @param {(cause: Cause) => void} listener
 */
export function subscribe(listener) {
  listeners.push(listener);
  listener({ kind: "link", keys: [] });
}

function followAddress() {
  load(location.hash.slice(1));
  announce({ kind: "link", keys: [] });
}

addEventListener("popstate", followAddress);
followAddress();

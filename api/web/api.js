// This module calls the service.

/**
 * @typedef {object} Call This is one request to the service. One with a body is a POST.
 * @property {string} path
 * @property {Record<string, string | number | boolean | null | undefined>} [query] Empty values are left out.
 * @property {object} [body] A file is sent as it is, and anything else as JSON.
 * @property {boolean} [isLong] The service tells its progress while it works on this call.
 * @property {"POST" | "PATCH" | "DELETE"} [write] This is the method of a call that changes what is kept.
 * @property {string} [root] This leads from the page to another service, such as the application's own.
 */
/** @typedef {{ signal: AbortSignal, progress: (stage: string, done: number) => void }} Control */

export const MOST_UPLOAD_MB = 8;
export const WRITE_HEADER = "X-Routerisk-Write";
const LINES = "application/x-ndjson";
const PASSING_STATUSES = [401, 408, 429];

/** A refusal says that a request cannot be answered as it is, so trying it again would not help. */
export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {Schemas["FieldFault"][]} faults Each says what is wrong at one place in the request.
   * @param {string} code This is the service's code for the kind of refusal.
   */
  constructor(message, faults = [], code = "") {
    super(message);
    this.code = code;
    this.faults = faults;
  }
}

/** @param {Schemas["Problem"]} problem */
export function errorOf({ status, code, detail, faults = [] }) {
  if (status >= 500 || PASSING_STATUSES.includes(status)) return new Error(detail);
  return new Refusal(faults.map((fault) => fault.text).join(" ") || detail, faults, code);
}

/**
 * @param {unknown} [error]
 * @returns {never}
 */
export function throwLostConnection(error) {
  if (error instanceof DOMException && error.name === "AbortError") throw error;
  throw new Error("The service does not answer. Check that routerisk still runs, and try again.");
}

/**
 * Return the address of a call.
 * @param {Call} call
 */
export function address({ root = "", path, query = {} }) {
  const given = Object.entries(query).filter(([, value]) => (value ?? "") !== "");
  if (!given.length) return `${root}api/v1/${path}`;
  return `${root}api/v1/${path}?${new URLSearchParams(given.map(([key, value]) => [key, String(value)]))}`;
}

/**
 * @param {Call} call
 * @param {AbortSignal} [signal]
 */
async function send(call, signal, accept = "*/*") {
  const headers = new Headers({ Accept: accept });
  /** @type {RequestInit} */
  const request = { headers, signal, method: call.body ? "POST" : "GET" };
  if (call.write) {
    request.method = call.write;
    headers.set(WRITE_HEADER, "1");
  }
  if (call.body instanceof Blob) {
    headers.set("Content-Type", "application/octet-stream");
    request.body = call.body;
  } else if (call.body) {
    headers.set("Content-Type", "application/json");
    request.body = JSON.stringify(call.body);
  }
  const response = await fetch(address(call), request).catch(throwLostConnection);
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  if (problem.detail) throw errorOf(problem);
  throw new Error(`The service answered ${response.status}. Try again, or ask whoever runs it.`);
}

/**
 * Return the service's answer. The caller names its type, as one of `Schemas`.
 * @template Answer
 * @param {Call} call
 * @param {AbortSignal} [signal]
 * @returns {Promise<Answer>}
 */
export async function ask(call, signal) {
  const response = await send(call, signal);
  return response.json().catch(throwLostConnection);
}

/**
 * Return the answer to a call, and tell the progress of a long one.
 * @template Answer
 * @param {Call} call
 * @param {Control} control
 * @returns {Promise<Answer>}
 */
export async function answerTo(call, { signal, progress }) {
  if (!call.isLong) return ask(call, signal);
  const response = await send(call, signal, LINES);
  const reader = (response.body ?? throwLostConnection()).pipeThrough(new TextDecoderStream()).getReader();
  let unfinishedLine = "";
  /** @type {{ stage?: string, done?: number, problem?: Schemas["Problem"], answer?: Answer }} */
  let last = {};
  while (true) {
    const part = await reader.read().catch(throwLostConnection);
    if (part.done) break;
    const lines = (unfinishedLine + part.value).split("\n");
    unfinishedLine = lines.pop() ?? "";
    if (lines.length) last = JSON.parse(lines[lines.length - 1]);
    if (last.stage) progress(last.stage, last.done ?? 0);
  }
  if (last.problem) throw errorOf(last.problem);
  return last.answer ?? throwLostConnection();
}

/**
 * Save the service's answer as a file, under the name that the service gives it.
 * @param {Call} call
 * @param {AbortSignal} [signal]
 */
export async function save(call, signal) {
  const response = await send(call, signal);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob().catch(throwLostConnection));
  link.download = /filename="?([^";]+)/.exec(response.headers.get("Content-Disposition") ?? "")?.[1] ?? "";
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

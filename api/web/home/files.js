// A file reaches the home page from a button, or by being dropped.

import { element } from "../dom.js";

/**
 * Return a button that asks for one file.
 * @param {string} text
 * @param {{ label: string, endings: string[] }} kind The label tells this button from others with the same text.
 * @param {(file: File) => void} take
 */
export function fileButton(text, { label, endings }, take) {
  // Some browsers understand only the last part of an ending such as ".osm.gz".
  const accept = endings.map((ending) => ending.slice(ending.lastIndexOf("."))).join();
  const control = element("input", { type: "file", accept, ariaLabel: label });
  control.onchange = () => {
    const [file] = control.files ?? [];
    control.value = ""; // The same file may then be chosen again, after it is mended.
    if (file) take(file);
  };
  return element("label.upload", control, text);
}

/**
 * Let a part of the page take the files that are dropped on it. It is marked while some are held over it.
 * @param {HTMLElement} part
 * @param {(files: File[]) => void} take
 * @param {AbortSignal} [signal] This ends that.
 */
export function takeDrops(part, take, signal) {
  const mark = (/** @type {boolean} */ isOver) => part.classList.toggle("dropping", isOver);
  /** @param {DragEvent} event */
  function drop(event) {
    event.preventDefault();
    event.stopPropagation();
    mark(false);
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.length) take(files);
  }
  part.addEventListener("dragover", () => mark(true), { signal });
  part.addEventListener("dragleave", () => mark(false), { signal });
  part.addEventListener("drop", drop, { signal });
}

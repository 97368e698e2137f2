// This module builds elements. Strings always go in as text, so a name from the map can never become markup.

/**
 * @template {string} Name
 * @typedef {Name extends `${infer Tag}.${string}` ? Tag : Name} TagOf
 */
/**
 * @template {string} Tag
 * @typedef {Tag extends keyof HTMLElementTagNameMap ? HTMLElementTagNameMap[Tag] : HTMLElement} ElementOf
 */

const SMALL_NUMBER = /(\d+(?:\.\d+)?e-\d+)/;
const FOCUSABLE = "button, input, select, summary, a[href]";

/**
 * Return a text in which no number such as 5.9e-4 can break at its hyphen.
 * @param {string} text
 */
function unbroken(text) {
  const parts = text.split(SMALL_NUMBER);
  if (parts.length === 1) return text;
  const holder = document.createElement("span");
  for (const [index, part] of parts.entries()) {
    if (index % 2) holder.append(element("span.number", { textContent: part }));
    else holder.append(part);
  }
  return holder;
}

/**
 * Return a new element.
 * @template {string} Name
 * @param {Name} name This is a tag and its classes, as in "p.quiet".
 * @param {...unknown} children These are nodes, texts, numbers and lists of them. A plain object sets properties.
 *   Anything else, such as false, is left out.
 * @returns {ElementOf<TagOf<Name>>}
 */
export function element(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  for (const child of children.flat(Infinity)) {
    if (child instanceof Node) made.append(child);
    else if (typeof child === "number") made.append(String(child));
    else if (typeof child === "string" && child) made.append(unbroken(child));
    else if (child?.constructor === Object) Object.assign(made, child);
  }
  return /** @type {ElementOf<TagOf<Name>>} */ (made);
}

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no element with the id ${id}.`);
  return found;
}

/**
 * @param {Element} parent
 * @param {...unknown} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(...element("div", children).childNodes);
}

/**
 * Draw a part of the page again, and keep the user's place in it: the focus, the open folds and the scrolling.
 * @param {HTMLElement} part
 * @param {() => void} redraw
 */
export function keepingPlace(part, redraw) {
  const titleOf = (/** @type {Element} */ fold) => fold.firstElementChild?.textContent;
  const openTitles = [...part.querySelectorAll("details[open]")].map(titleOf);
  const focused = document.activeElement;
  const position = [...part.querySelectorAll(FOCUSABLE)].findIndex((control) => control === focused);
  const text = focused?.textContent;
  redraw();
  for (const fold of part.querySelectorAll("details")) fold.open ||= openTitles.includes(titleOf(fold));
  if (position < 0) return;
  const controls = [...part.querySelectorAll(FOCUSABLE)];
  const heir = controls.find((one) => one === focused) ?? controls.find((one) => one.textContent === text);
  if (heir instanceof HTMLElement) heir.focus({ preventScroll: true });
}

/**
 * @param {unknown} content
 * @param {() => unknown} onclick
 * @param {string} kind These are its classes, as in ".main".
 */
export function button(content, onclick, kind = "") {
  const made = element("button", { type: "button", onclick }, content);
  made.classList.add(...kind.split(".").filter(Boolean));
  return made;
}

/**
 * Return a table, or null if it has no rows.
 * @param {string} caption
 * @param {string[]} headings One that starts with > sets its column to the right.
 * @param {unknown[][]} rows
 */
export function table(caption, headings, rows) {
  if (!rows.length) return null;
  const titles = headings.map((heading) => heading.replace(/^>/, ""));
  /** @type {(tag: string, content: unknown, column: number) => HTMLElement} */
  const cell = (tag, content, column) => {
    const made = element(tag, content);
    made.classList.toggle("figure", Boolean(headings[column]?.startsWith(">")));
    made.dataset.title = titles[column] ?? "";
    return made;
  };
  const headingCells = titles.map((title, column) => cell(title ? "th" : "td", title, column));
  const bodyCells = rows.map((row) => row.map((content, column) => cell("td", content, column)));
  const bodyRows = bodyCells.map((cells) => element("tr", cells));
  return element(
    "table",
    caption && element("caption", caption),
    titles.some(Boolean) && element("thead", element("tr", headingCells)),
    element("tbody", bodyRows),
  );
}

/**
 * Set each table that is too wide for its place as a list, with a line for each cell.
 * @param {HTMLElement} part
 */
export function fitTables(part) {
  for (const one of part.querySelectorAll("table")) {
    one.classList.remove("stacked");
    one.classList.toggle("stacked", one.offsetWidth > (one.parentElement?.clientWidth ?? 0) + 1);
  }
}

/**
 * @param {unknown} title
 * @param {...unknown} content
 */
export function folded(title, ...content) {
  return element("details", element("summary", title), content);
}

/** @param {unknown[]} items */
export function list(items) {
  const listItems = items.map((item) => element("li", item));
  return element("ul", listItems);
}

/** @param {string} colour */
export function swatch(colour, kind = "line") {
  const made = element(`span.swatch.${kind}`);
  made.style.color = colour;
  return made;
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

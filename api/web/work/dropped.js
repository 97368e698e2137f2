// A map that is dropped on a study's page is no input of any task, so the page offers to make a study of it.

import { Outlet } from "../core/outlet.js";
import { button, element } from "../dom.js";
import { openDialog } from "../studies/parts.js";
import { endingAmong, makeStudyOf, MAP_ENDINGS } from "../studies/uploads.js";
import { sizeInWords } from "../studies/words.js";

const CANNOT_MAKE =
  "A study can be made of it, but not from this page, which changes nothing. " +
  "Start the routerisk application on your own computer, and drop the map there.";

/**
 * @param {File} file
 * @param {string} root
 */
function offerStudy(file, root) {
  const outlet = new Outlet();
  function make() {
    outlet.run(`Uploading ${file.name}`, async (control) => {
      const name = await makeStudyOf(root, file, control);
      location.assign(`${root}#study=${encodeURIComponent(name)}`);
    });
  }
  const dialog = openDialog(`${file.name} is a map`, (close) => [
    element("p", `Make a new study of it (${sizeInWords(file.size)})? The study that is open stays as it is.`),
    outlet.element,
    element("div.buttons", button("Make a study of it", make, ".main"), button("Close", close)),
  ]);
  dialog.addEventListener("close", () => outlet.stop());
}

/** @param {string | null} root This leads to the list of studies. It is null where none can be made. */
export function offerDroppedMaps(root) {
  /** @param {DragEvent} event */
  function takeMap(event) {
    const file = [...(event.dataTransfer?.files ?? [])].find((one) => endingAmong(one, MAP_ENDINGS));
    if (!file) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    if (root) offerStudy(file, root);
    else openDialog(`${file.name} is a map`, (close) => [element("p", CANNOT_MAKE), button("Close", close)]);
  }
  // It listens on the way down, so that no task sees the map.
  addEventListener("drop", takeMap, { capture: true });
}

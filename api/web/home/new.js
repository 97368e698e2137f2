// A new study starts from an extract of OpenStreetMap, or from the name of a place.

import { ask, Refusal } from "../api.js";
import { Outlet } from "../core/outlet.js";
import { change } from "../core/state.js";
import { button, element, folded, list } from "../dom.js";
import { labelled } from "../fields/inputs.js";
import { form, submitButton, Writing } from "../studies/parts.js";
import { makeStudyOf, MAP_ENDINGS } from "../studies/uploads.js";
import { sizeInWords } from "../studies/words.js";
import { fileButton, takeDrops } from "./files.js";

export const ABOUT_PLACES =
  "The build downloads its map from OpenStreetMap, so it needs the internet. This suits a town.";

/**
 * @param {string} text
 * @param {string} href
 */
function outwardLink(text, href) {
  return element("a", { href, target: "_blank", rel: "noreferrer" }, text);
}

export function whereExtractsAre() {
  return folded(
    "Where do I get an extract?",
    element("p", "An extract is one file with the OpenStreetMap of an area. These sites give them for free:"),
    list([
      [outwardLink("BBBike", "https://extract.bbbike.org/"), " cuts out an area that you draw. Choose the format PBF."],
      [outwardLink("Geofabrik", "https://download.geofabrik.de/"), " has countries and regions. Take the .osm.pbf."],
    ]),
    element(
      "p",
      "Take the town with some kilometres round it, so that its bypasses are on the map. A larger area takes longer to build.",
    ),
  );
}

/** @param {Application["NewStudy"]} body */
async function create(body) {
  /** @type {Application["StudyEntry"]} */
  const { name } = await ask({ path: "studies", write: "POST", body });
  change({ study: name });
}

/**
 * @param {Application["Studies"]} folder
 * @param {AbortSignal} signal
 */
export function newStudy(folder, signal) {
  const uploading = new Outlet();
  const writing = new Writing();
  const place = element("input", { required: true, maxLength: 120, placeholder: "Kampen, Netherlands" });

  /** @param {File[]} files */
  function take(files) {
    uploading.run(`Uploading ${files[0].name}`, async (control) => {
      if (files.length > 1) throw new Refusal("Drop the map alone. Your other files are added in the next step.");
      const name = await makeStudyOf("", files[0], control);
      if (!signal.aborted) change({ study: name });
    });
  }

  function fromPlace() {
    writing.run("Making the study", async () => {
      const name = place.value.trim();
      if (!name) throw new Refusal("Give the name of a town, and its country.");
      await create({ title: name.split(",")[0].trim() || name, place: name });
    });
  }

  const fromOwnRoads = () => writing.run("Making the study", () => create({ title: "New study" }));
  const choose = fileButton("Choose a map", { label: "Choose a map", endings: MAP_ENDINGS }, (file) => take([file]));
  choose.classList.add("main");
  takeDrops(document.body, take, signal);
  return element(
    "section.card",
    element("h2", "New study"),
    element("p", "All it needs is a map. The rest is assumed until you have better, and every result says so."),
    element(
      "div.ways",
      element(
        "div.drop",
        choose,
        element("p", "or drop it on this page"),
        element(
          "p.quiet.small",
          `An extract of OpenStreetMap (.osm.pbf), of up to ${sizeInWords(folder.most_upload_bytes)}`,
        ),
      ),
      element(
        "div",
        form(fromPlace, element("div.line", labelled("Or name a place", place), submitButton("Use this place", ""))),
        element("p.quiet.small", ABOUT_PLACES),
        button("Start with roads from your own GIS", fromOwnRoads, ".link"),
      ),
    ),
    uploading.element,
    writing.element,
    whereExtractsAre(),
  );
}

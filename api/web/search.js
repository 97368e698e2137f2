// The search box finds a street or a place by name, and flies to it.

import { ask } from "./api.js";
import { failure } from "./core/outlet.js";
import { button, byId, element, fill } from "./dom.js";
import { titled } from "./format.js";

const PAUSE_MS = 200;
const LABEL = "Search for a street";

/** @param {import("./map/map.js").StudyMap} map */
export function offerSearch({ view, camera }) {
  const box = element("input", { type: "search", placeholder: LABEL, ariaLabel: LABEL, maxLength: 200 });
  const results = element("div.matches", { ariaLive: "polite" });
  const holder = byId("search");
  let timer = 0;

  /** @param {Schemas["Found"]} match */
  function go({ name, lat, lon, bounds: [west, south, east, north] }) {
    clearTimeout(timer);
    box.value = name;
    fill(results);
    const fittingZoom = view.cameraForBounds([west, south, east, north], { padding: 60 })?.zoom ?? 16;
    camera.flyTo([lon, lat], Math.min(fittingZoom, 16.5));
    view.getCanvas().focus();
  }

  /** @param {Schemas["Matches"]} answer */
  function offer({ matches, notices }) {
    const note = notices[0]?.text ?? (!matches.length && "Nothing has that name. Try a part of it.");
    const buttons = matches.map((one) => button([one.name, element("span.quiet", titled(one.kind))], () => go(one)));
    fill(results, buttons, note && element("p.quiet", note));
  }

  /** Show what fits the text in the box, and return the best match. */
  async function search() {
    const typed = box.value;
    if (!typed.trim()) return fill(results);
    try {
      /** @type {Schemas["Matches"]} */
      const answer = await ask({ path: "search", query: { text: typed } });
      if (typed !== box.value) return;
      offer(answer);
      return answer.matches[0];
    } catch (error) {
      if (typed === box.value) fill(results, failure(error, search));
    }
  }

  box.oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(search, PAUSE_MS);
  };
  holder.onkeydown = async (event) => {
    const stops = [box, ...results.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      stops.at((stops.findIndex((stop) => stop === event.target) + step) % stops.length)?.focus();
    } else if (event.key === "Escape") {
      fill(results);
      box.focus();
    } else if (event.key === "Enter" && event.target === box) {
      const best = await search();
      if (best) go(best);
    }
  };
  view.on("click", () => fill(results));
  fill(holder, box, results);
}

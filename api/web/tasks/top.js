// This tab lists the ten worst places, flies to each, and says why it is there.

import { downloads } from "../core/outlet.js";
import { Question } from "../core/question.js";
import { change, drop, get, has } from "../core/state.js";
import { button, element } from "../dom.js";
import { choice } from "../fields/inputs.js";
import { fields } from "../fields/layout.js";
import { modes, namedCargoes, scores } from "../fields/options.js";
import { figure } from "../format.js";
import { caveats } from "../results/caveats.js";

/** @import { Call } from "../api.js" */
/** @import { Context, Task } from "../core/page.js" */
/** @import { Pin } from "../map/overlay.js" */

const STREET_ZOOM = 16;
/** @type {Record<Schemas["Hotspots"]["by"], (spot: Schemas["Hotspot"]) => string>} */
const VALUES = {
  qra: (spot) => `${figure(spot.expected_fatalities_per_km_year)} fatalities per km and year`,
  transport: (spot) => `${figure(spot.expected_fatalities_per_transport_km)} fatalities per km, for one transport`,
  trans: (spot) => `TRANS score ${spot.trans_score}`,
  environment: (spot) => `${figure(spot.expected_harm_m2_per_km_year)} m² harmed per km and year`,
};

/**
 * @param {Context} context
 * @returns {Task}
 */
export function topTen({ study, choices, map }) {
  const by = choice("Rank by", "by", { ...scores(study), transport: "Fatalities per transport" });
  const mode = choice("Mode", "top-mode", modes(study));
  const cargo = choice("Cargo", "top-cargo", namedCargoes(choices), { initial: "flammable-gas", takesAny: true });

  /** @param {Schemas["Hotspot"]} spot */
  function go({ rank, lon, lat }) {
    change({ place: rank });
    ranking.element.querySelector("[aria-current=true]")?.scrollIntoView({ block: "nearest" });
    map.camera.flyTo([lon, lat], STREET_ZOOM);
  }

  /**
   * @param {Schemas["Hotspots"]} answer
   * @param {Call} call
   */
  function show(answer, call) {
    const picked = answer.hotspots.find((spot) => String(spot.rank) === get("place"));
    if (has("place") && !picked) drop("place");
    const items = answer.hotspots.map((spot) => {
      const content = [
        { ariaCurrent: String(spot === picked) },
        element("span.pin", spot.rank),
        element("strong", spot.name),
        element("span", `${VALUES[answer.by](spot)}, by ${spot.mode}`),
        element("span.quiet", spot.cause),
      ];
      const item = button(content, () => go(spot));
      return element("li", item);
    });
    /** @type {Pin[]} */
    const pins = answer.hotspots.map((spot) => ({
      point: [spot.lon, spot.lat],
      text: String(spot.rank),
      title: spot.name,
      onclick: () => go(spot),
    }));
    return {
      content: [caveats(answer), downloads(call, { "Network report": "html" }), element("ol.ranking", items)],
      drawing: { pins: pins.reverse() },
    };
  }

  const ranking = new Question({
    title: "Ranking",
    picks: ["place"],
    request() {
      const query = { by: by.read(), mode: mode.read("mode") };
      if (query.by !== "transport") return { path: "hotspots", query };
      return { path: "hotspots", query: { ...query, cargo: cargo.read("cargo") } };
    },
    show,
  });

  return {
    form: fields(by, mode, cargo),
    results: [ranking],
    layers: () => ({ score: by.read()?.replace("transport", "qra"), mode: mode.read(), places: true }),
  };
}

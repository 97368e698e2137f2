// This tab lists the ten worst places. One that is picked takes the list's place, with its profile.

import { downloads } from "../core/outlet.js";
import { Question } from "../core/question.js";
import { change, drop, get, has } from "../core/state.js";
import { button, element } from "../dom.js";
import { choice } from "../fields/inputs.js";
import { fields } from "../fields/layout.js";
import { modes, namedCargoes, scores } from "../fields/options.js";
import { placeCaveats } from "../results/notes.js";
import { figureOf, pinOf, rankedPlace, scopeOf, stretchOf } from "../results/ranking.js";
import { explained } from "../results/terms.js";
import { withTown } from "../wording.js";
import { profileQuestions } from "./profile.js";

/** @import { Call } from "../api.js" */
/** @import { Context, Task } from "../core/page.js" */
/** @import { Hotspot, Hotspots } from "../results/ranking.js" */

/** @param {Hotspots} answer */
function pointsOf({ hotspots }) {
  return hotspots.map(({ lon, lat }) => ({ type: "Point", coordinates: [lon, lat] }));
}

/**
 * @param {Context} context
 * @returns {Task}
 */
export function topTen(context) {
  const { study, choices, map } = context;
  const by = choice("Rank by", "by", { ...scores(study), transport: "Deaths for one transport" });
  const mode = choice("Mode", "top-mode", modes(study));
  const anyCargo = choice("Cargo", "top-cargo", { "": "All cargoes", ...namedCargoes(choices) }, { takesAny: true });
  const oneCargo = choice("Cargo", "top-cargo", namedCargoes(choices), { initial: "flammable-gas", takesAny: true });
  const cargo = () => (by.text === "transport" ? oneCargo : anyCargo);
  const picked = () => ranking.answer?.hotspots.find((spot) => String(spot.rank) === get("place"));

  /** @param {Hotspot} spot */
  function open({ rank, lon, lat }) {
    change({ place: rank });
    map.camera.flyTo([lon, lat]);
    if (!ranking.element.contains(document.activeElement)) ranking.element.querySelector("button")?.focus();
  }

  /**
   * @param {Hotspots} answer
   * @param {Hotspot} from
   */
  function backToList(answer, from) {
    change({ place: null });
    map.camera.zoomTo(pointsOf(answer));
    document.getElementById(`place-${from.rank}`)?.focus();
  }

  /**
   * @param {Hotspots} answer
   * @param {Hotspot} spot
   */
  function pickedPlace(answer, spot) {
    const worse = answer.hotspots[spot.rank - 2];
    const next = answer.hotspots[spot.rank];
    return [
      element(
        "div.buttons",
        button("‹ The list", () => backToList(answer, spot)),
        worse && button("Previous", () => open(worse)),
        next && button("Next", () => open(next)),
      ),
      element(
        "div.worst",
        element("strong", `Place ${spot.rank} of ${answer.hotspots.length}: ${withTown(spot)}`),
        // The profile gives the figure for all cargoes itself.
        (answer.by !== "qra" || answer.cargo) && element("p", explained(`${figureOf(answer, spot)}.`)),
        element("p", stretchOf(spot), " ", explained(spot.cause)),
      ),
    ];
  }

  /**
   * @param {Hotspots} answer
   * @param {Call} call
   */
  function listed(answer, call) {
    const items = answer.hotspots.map((spot) => rankedPlace(answer, spot, () => open(spot)));
    const assumed = study.flows_assumed && answer.by !== "transport" ? " It rests on assumed traffic." : "";
    return [
      element("p", explained(`${scopeOf(answer)}${assumed}`)),
      items.length ? element("ol.ranking", items) : element("p.hint", "No place ranks."),
      downloads(call, { "Network report": "html" }),
      placeCaveats(study, answer),
    ];
  }

  /** @type {Question<Hotspots>} */
  const ranking = new Question({
    title: "Ranking",
    picks: ["place"],
    request: () => ({
      path: "hotspots",
      query: { by: by.read(), mode: mode.read("mode"), cargo: cargo().read("cargo") },
    }),
    show(answer, call) {
      const chosen = picked();
      if (has("place") && !chosen) drop("place");
      const pins = answer.hotspots
        .toSorted((one, other) => +(one === chosen) - +(other === chosen) || other.rank - one.rank)
        .map((spot) => ({ ...pinOf(spot, () => open(spot)), kind: spot === chosen ? ".current" : "" }));
      if (chosen) return { content: pickedPlace(answer, chosen), drawing: { pins } };
      return { content: listed(answer, call), drawing: { pins, focus: pointsOf(answer) } };
    },
  });
  const { profile, details } = profileQuestions(context, () => {
    const spot = picked();
    return spot ? { lat: spot.lat, lon: spot.lon, mode: spot.mode } : null;
  });

  return {
    form: fields(by, mode, anyCargo, oneCargo),
    results: [ranking, profile],
    details,
    layers: () => ({
      score: by.read()?.replace("transport", "qra"),
      mode: mode.read(),
      cargo: ranking.answer?.cargo ?? "",
      places: true,
    }),
  };
}

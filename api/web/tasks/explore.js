// The Explore tab is the first screen. It shows the layers, and the profile of the place that is clicked.

import { afterUpdate } from "../core/field.js";
import { Question } from "../core/question.js";
import { change, declare, drop, get, has } from "../core/state.js";
import { button, byId, element } from "../dom.js";
import { choice, tick } from "../fields/inputs.js";
import { fields, placed } from "../fields/layout.js";
import { modes, namedCargoes, scores } from "../fields/options.js";
import { pointOf, textOf } from "../points.js";
import { introduction, leaveFor, overview } from "../results/overview.js";
import { figureOf, nearestOf, pinOf, scopeOf } from "../results/ranking.js";
import { explained } from "../results/terms.js";
import { withTown } from "../wording.js";
import { profileQuestions } from "./profile.js";

/** @import { Context, Task } from "../core/page.js" */
/** @import { Hotspots } from "../results/ranking.js" */

const NARROW_PIXELS = 600; // On a narrower screen, a long label would cover the map.

declare("at");

function clickedPoint() {
  const point = pointOf(get("at"));
  if (has("at") && !point) drop("at");
  return point;
}

/**
 * Return the worst place of a ranking, in the panel and on the map.
 * @param {Context} context
 * @param {Hotspots} answer
 */
function worstPlace({ study, map }, answer) {
  const [spot] = answer.hotspots;
  if (!spot) return { content: element("p.hint", `No place ranks. ${scopeOf(answer)}`) };
  const isOfAll = !answer.cargo && !answer.modes_left_out?.length;
  const open = () => {
    leaveFor({ at: textOf([spot.lon, spot.lat]) });
    map.camera.flyTo([spot.lon, spot.lat]);
  };
  const sameRanking = {
    by: answer.by === "qra" ? null : answer.by,
    "top-mode": answer.modes_left_out?.length ? answer.modes[0] : null,
    "top-cargo": answer.cargo ?? null,
  };
  const figure = `${figureOf(answer, spot)}${study.flows_assumed ? ", on assumed traffic" : ""}. `;
  const nearest = answer.by !== "environment" && element("span.aside", explained(`${nearestOf(spot)} `));
  const content = element(
    "div.worst",
    element("strong", `The worst place is ${withTown(spot)}.`),
    element("p", explained(figure), nearest, !isOfAll && scopeOf(answer)),
    element(
      "div.buttons",
      button("Look at it", open),
      button("The ten worst", () => leaveFor({ task: "top", place: null, ...sameRanking })),
    ),
  );
  const label = innerWidth < NARROW_PIXELS ? "Worst place" : `Worst place: ${spot.name}`;
  return { content, drawing: { pins: [{ ...pinOf(spot, open), text: "!", label }] } };
}

/**
 * @param {Context} context
 * @returns {Task}
 */
export function explore(context) {
  const { study, choices } = context;
  const score = choice("Colour lines by", "score", { ...scores(study), "": "Nothing" });
  const people = choice("People", "people", { "": "Hidden", day: "By day", night: "By night" });
  const mode = choice("Mode", "mode", modes(study));
  const cargo = choice("Cargo", "cargo", { "": "All cargoes", ...namedCargoes(choices) });
  const contours = tick("Individual risk", "contours", true);
  const places = tick("Vulnerable places", "places", true);
  const bans = tick("Bans", "bans");
  const zones = tick("Planning zones", "zones");

  /** @type {Question<Hotspots>} */
  const worst = new Question({
    title: "Finding the worst place",
    request() {
      if (clickedPoint()) return null;
      const by = score.read();
      if (!by) return { path: "hotspots", query: { top: 1 } };
      return { path: "hotspots", query: { top: 1, by, mode: mode.read(), cargo: cargo.read() } };
    },
    show: (answer) => worstPlace(context, answer),
  });
  const { profile, details } = profileQuestions(
    context,
    () => {
      const point = clickedPoint();
      return point && { lat: point[1], lon: point[0], mode: mode.read() };
    },
    {
      idle: () => overview(study),
      above: () =>
        element(
          "div.buttons",
          button("‹ The whole area", () => leaveFor({ at: null })),
        ),
    },
  );

  const start = introduction(study, worst.element);
  afterUpdate(() => {
    const comesBack = start.hidden && !has("at");
    start.hidden = has("at");
    if (comesBack && start.isConnected) byId("panel").scrollTop = 0;
  });

  return {
    form: [start, fields(score, people, mode, cargo), element("div.ticks", placed(contours, places, bans, zones))],
    results: [profile],
    details: [worst, ...details],
    layers() {
      const layers = {
        score: score.read(),
        people: people.read(),
        contours: contours.read(),
        places: places.read(),
        bans: bans.read(),
        zones: Boolean(choices.planning_zones?.length) && zones.read(),
      };
      if (layers.score || layers.bans) return { ...layers, mode: mode.read(), cargo: cargo.read() };
      if (layers.contours || layers.zones) return { ...layers, mode: mode.read() };
      return layers;
    },
    marks() {
      const point = clickedPoint();
      return { pins: point ? [{ point, kind: ".spot" }] : [] };
    },
    click: (point) => change({ at: textOf(point) }),
    found: ({ kind, lon, lat }) => ({ at: kind === "town" ? null : textOf([lon, lat]) }),
  };
}

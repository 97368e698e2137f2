// This module explains the field's words.

import { element, folded, list } from "../dom.js";

const TERMS = {
  "3.6e-4": "0.00036, or 3.6 in 10,000.",
  "Expected fatalities": "the deaths to expect on average: each accident's chance × its deaths, summed.",
  "In other vehicles":
    "the people in the traffic round the lorry. Expected fatalities count them; verdicts, contours and TRANS do not.",
  "Individual risk": "the yearly chance of death for someone who is always at a place, outdoors and unprotected.",
  "Societal risk, FN curve": "how often N or more people die in one accident.",
  ALARP: "tolerable only if the risk is made as low as reasonably practicable.",
  BLEVE: "the fireball of a tank of liquefied gas that bursts.",
  rbm2: "the Dutch model of accidents and their effects, RBM II.",
  TRANS: "a score from grades of 1 to 10 for likelihood and consequence. Higher is worse.",
};

export function terms() {
  return folded(
    "What the terms mean",
    list(Object.entries(TERMS).map(([term, text]) => [element("strong", `${term}: `), text])),
  );
}

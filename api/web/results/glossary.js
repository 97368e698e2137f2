// These are the field's words. Each has the pattern by which it is known in a text, and its meaning in whole sentences.

/** @type {[RegExp, string][]} */
export const GLOSSARY = [
  [
    /\b[Dd]angerous[ -]goods\b/,
    "Dangerous goods are cargoes that can burn, explode or poison, such as petrol, LPG and ammonia.",
  ],
  [
    /\b[Ee]xpected (?:fatalities|deaths)\b/,
    "Expected deaths are the average over a very long time: each possible accident's chance times its deaths, added up. They compare places and choices, and predict no date.",
  ],
  [
    /\b[Ii]ndividual risk\b/,
    "Individual risk is the yearly chance of being killed for someone who is always at one spot, outdoors and unprotected. It is the same whether or not anybody lives there.",
  ],
  [
    /\b[Ss]ocietal risk\b/,
    "Societal risk is the risk of many deaths at once. It grows with the number of people near the line, and is judged for each kilometre.",
  ],
  [
    /\bFN curves?\b/,
    "An FN curve shows how often (F) one accident kills N people or more. The higher it lies, the worse.",
  ],
  [
    /\bALARP\b/,
    "ALARP stands for “as low as reasonably practicable”. Such a risk is tolerable only if all reasonable measures are taken to reduce it.",
  ],
  [
    /\bforeign yardstick\b/,
    "These criteria are another country's. They show how the risk compares, and have no legal force here.",
  ],
  [
    /\borientation value\b/,
    "An orientation value is a guide and no legal limit. An authority may accept a higher risk if it gives its reasons.",
  ],
  [
    /\b[Vv]ulnerable (?:or crowded )?places?\b/,
    "Vulnerable places hold people who cannot get away quickly, such as schools, hospitals and care homes. Places that hold crowds are shown with them.",
  ],
  [
    /\b[Pp]lanning zones?\b/,
    "A planning zone is a strip beside a route for dangerous goods, in which the law or official guidance asks more of new buildings.",
  ],
  [
    /\bin other vehicles\b/,
    "These are the people in the traffic round the lorry. Expected deaths count them. Verdicts, individual risk and TRANS do not.",
  ],
  [
    /\b[Hh]arm to nature\b/,
    "Harm to nature is the area of water or land that spills are expected to harm, weighted by how sensitive it is.",
  ],
  [
    /\bassumed traffic\b/,
    "Nobody has counted the transports here, so each kind of road is given a typical number. Take the pattern on the map more seriously than the figures.",
  ],
  [
    /\bTRANS\b/,
    "TRANS is a way to screen roads. It multiplies a grade for the likelihood of an accident by one for the people near it, each from 1 to 10, and adds up the kinds of cargo. Higher is worse.",
  ],
  [/\bBLEVE\b/, "A BLEVE is the fireball of a tank of liquefied gas that bursts."],
  [/\bRBM II\b|\brbm2\b/, "RBM II is the Dutch government's model of transport accidents and their effects."],
  [/\bCVaR\b/, "CVaR, the conditional value at risk, is the mean number of deaths in the rarest and worst accidents."],
  [/\bADR\b/, "ADR is the international agreement on carrying dangerous goods by road."],
  [/\bUN numbers?\b/, "A UN number has four digits and names dangerous goods. It stands on the lorry's orange plate."],
  [
    /\b[Tt]unnel (?:restriction )?codes?\b/,
    "A load's tunnel code, on the transport document, says which tunnels it may not use. Code D bars it from categories D and E.",
  ],
  [
    /\b[Tt]unnel categor(?:y|ies)\b/,
    "A tunnel's category says which dangerous goods it bans: from A, which bans none, to E, which bans nearly all.",
  ],
  [/\b[Ss]etback\b/, "A setback is the distance from the line within which nothing is built."],
  [/\b[Ff]ootprints?\b/, "A footprint is the area in which one kind of accident would kill people who are outdoors."],
  [/\bCEMT\b/, "A CEMT class says how large a barge is, and how large a barge a waterway takes."],
];

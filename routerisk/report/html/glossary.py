"""The analyst's part ends with the terms that it uses, and only those."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from routerisk.report.html.document import Part, texts_in
from routerisk.report.text.blocks import table


class _Term(NamedTuple):
    """A term, its meaning, and the pattern that finds it in a text where its name alone would not."""

    name: str
    meaning: str
    pattern: str = ""


_TERMS = (
    _Term("49 CFR 397.71", "The US federal rule on routes for dangerous goods, whose test is used as a yardstick."),
    _Term("ADR", "The European agreement on the carriage of dangerous goods by road."),
    _Term(
        "ALARP",
        "As low as reasonably practicable. A risk in this band is tolerable only if every measure of reasonable cost "
        "is taken.",
        "(?i:ALARP)",
    ),
    _Term("BLEVE", "A tank of liquefied gas bursts, and its load burns as a fireball.", "(?i:BLEVE)"),
    _Term("CEMT class", "The size of vessel that a European waterway takes.", "CEMT"),
    _Term("CVaR", "The mean number of deaths in the very worst accidents."),
    _Term("Draw", "One recalculation with the uncertain values picked at random within their ranges.", "draws"),
    _Term("Event tree", "The chances that a release ignites, explodes or drifts as a cloud.", "(?i:event tree)"),
    _Term(
        "Expected fatalities",
        "Each accident's chance times its deaths, summed. 5.9e-4 a year is one death in about 1,700 years, on average.",
        "(?i:fatalities)",
    ),
    _Term("Flash fire", "A cloud of gas drifts, and then burns.", "(?i:flash.fire)"),
    _Term("Flow", "The number of loaded transports a year on a road or another line.", "(?i:flows?)"),
    _Term("FN curve", "How often (F) an accident kills N or more people.", "FN"),
    _Term("Footprint", "The land on which a scenario kills, with the chance of death at each point.", "footprints?"),
    _Term("Harwood's rates", "Accident rates of lorries in the United States, by the type of road.", "(?i:Harwood)"),
    _Term(
        "Individual risk",
        "The yearly chance of death for someone who is always at one place, unprotected. 1e-6 is 1 in 1 million.",
        "(?i:individual risk)",
    ),
    _Term("Jet fire", "Gas escapes under pressure, and burns as a torch.", "(?i:jet.fire)"),
    _Term("Pool fire", "Spilt liquid burns on the ground or on water.", "(?i:pool.fire)"),
    _Term(
        "RBM II", "The Dutch government's model of the risks of transport. Its accident rates are Dutch.", "RBM II|rbm2"
    ),
    _Term("Segment", "A short piece of a road or another line, for which the risk is worked out.", "(?i:segments?)"),
    _Term("Societal risk", "The risk that many die in one accident. It is judged by an FN curve.", "(?i:societal)"),
    _Term("TRANS", "A Flemish points score for the likelihood and the consequences of accidents. It counts no deaths."),
    _Term("UN number", "The four digits that name dangerous goods worldwide.", r"UN ?\d{4}|UN number"),
    _Term("VTI", "The Swedish road and transport research institute, whose model gives accident rates."),
    _Term("Weighted m²", "The area of nature that is harmed, times its sensitivity from 0 to 1.", "weighted m"),
)


def glossary(parts: Iterable[Part]) -> list[Part]:
    """Return a table of the terms that some parts use, or nothing if they use none."""
    text = "\n".join(text for part in parts for text in texts_in(part))
    used = [term for term in _TERMS if re.search(rf"\b(?:{term.pattern or re.escape(term.name)})(?![a-zA-Z])", text)]
    if not used:
        return []
    return [table("", [], [[term.name, term.meaning] for term in used])]

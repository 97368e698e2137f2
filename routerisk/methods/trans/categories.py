"""TRANS has four categories of cargo. This module says which of them stands in for any other cargo."""

from collections.abc import Iterable, Mapping

from routerisk.notices import Notice
from routerisk.notices.rankings import TRANS_CATEGORY_STANDS_IN
from routerisk.parameters import Parameters
from routerisk.wording import listed


def stand_ins(cargoes: Iterable[str], parameters: Parameters) -> dict[str, str]:
    """Return the category of each cargo that is not one itself. A kind of pipe is passed over."""
    known = parameters.cargo.cargo
    categories = {name: known[name].trans_category for name in cargoes if name in known}
    return {name: category for name, category in categories.items() if name != category}


def stand_in_notices(cargoes: Iterable[str], parameters: Parameters) -> list[Notice]:
    """Return a notice for each cargo whose TRANS scores are those of another."""
    by_cargo = stand_ins(cargoes, parameters)
    return [TRANS_CATEGORY_STANDS_IN(cargo=cargo, category=category) for cargo, category in by_cargo.items()]


def stand_in_sentences(category_by_cargo: Mapping[str, str]) -> list[str]:
    """Return a sentence for each category that stands in for other cargoes."""
    sentences = []
    for category in dict.fromkeys(category_by_cargo.values()):
        cargoes = [cargo for cargo, own in category_by_cargo.items() if own == category]
        sentences.append(f"TRANS counts {listed(cargoes)} as {category}, for want of a closer category.")
    return sentences

"""A point's town comes from the addresses beside it, and else from the nearest settlement."""

import numpy as np

from routerisk.exposure.gazetteer import Gazetteer
from routerisk.exposure.town_finder import NO_TOWNS, TownFinder, with_town
from routerisk.exposure.towns import Towns
from routerisk.io.osm_names import TOWN

TOWNS = Towns(
    name=["Ħal Nord", "Southby", "Old Quarter", "Far Farm"],
    xy=np.array([[0.0, 0], [3000, 0], [500, 0], [30_000, 0]]),
    kind=["town", "village", "quarter", "hamlet"],
    other_names=[["Northby"], [], [], []],
)


def addresses(*rows: tuple[str, float]) -> Gazetteer:
    texts = ["", "*", *(town for town, _ in rows)]
    entries = np.zeros((len(rows), 5), np.int32)
    entries[:, TOWN] = np.arange(2, len(texts))
    xy = np.array([[x, 0] for _, x in rows], np.float32)
    return Gazetteer(np.frombuffer("\0".join(texts).encode(), np.uint8), entries, xy)


def towns_at(finder: TownFinder, *xs: float) -> list[str]:
    return finder.at_each(np.array([[x, 0] for x in xs]))


def test_the_nearest_settlement_names_a_point_and_a_hamlet_only_where_no_other_is_near():
    assert towns_at(TownFinder(TOWNS), 500, 2000, 29_000, 20_000) == ["Ħal Nord", "Southby", "Far Farm", ""]


def test_an_address_beats_the_nearest_settlement_and_takes_the_spelling_of_the_map():
    finder = TownFinder(TOWNS, addresses(("NORTHBY", 2000), ("Suothby", 2900)))
    assert towns_at(finder, 2100, 2400, 2900) == ["Ħal Nord", "Southby", "Southby"]


def test_a_map_with_no_settlements_has_the_towns_of_its_addresses():
    assert towns_at(TownFinder(None, addresses(("Dundalk", 0))), 1500, 5000) == ["Dundalk", ""]


def test_a_study_with_no_towns_names_none():
    assert NO_TOWNS.at(np.zeros(2)) == ""
    assert NO_TOWNS.at_each(np.empty((0, 2))) == []


def test_a_name_gets_its_town_once():
    assert with_town(with_town("High Street", "Southby"), "Southby") == "High Street, Southby"
    assert with_town("High Street", "") == "High Street"

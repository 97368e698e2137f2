"""The model's numbers name their origin, and a user's changes to them are used or refused."""

import pytest

from routerisk import InputError
from routerisk.parameters import Parameters, shipped_names
from routerisk.regulations.cargo import identify
from routerisk.schemas.requests import TUNNEL_CODES

PARAMETERS = Parameters()
ABOUT_A_SET = {"title", "countries", "compared", "individual_note", "societal_note", "caveat"}
"""These keys of a criteria set only name and describe it."""


def unexplained(table, where, has_origin=False, has_unit=False):
    has_origin = has_origin or bool({"source", "assumed", "calibrated"} & set(table))
    has_unit = has_unit or "unit" in table
    for key, value in table.items():
        if isinstance(value, dict):
            yield from unexplained(value, f"{where}.{key}", has_origin, has_unit)
        elif where.startswith("acceptance.") and key in ABOUT_A_SET:
            continue
        elif not has_origin or (not has_unit and not isinstance(value, bool | str) and "'" not in repr(value)):
            yield f"{where}.{key}"


@pytest.mark.parametrize("name", shipped_names())
def test_every_value_has_a_source_or_is_assumed_and_every_number_a_unit(name):
    assert list(unexplained(PARAMETERS.as_tables()[name], name)) == []


def test_the_table_of_un_numbers_is_whole():
    table = PARAMETERS.un_numbers
    assert len(table) >= 60
    for number, entry in table.items():
        assert identify(number, PARAMETERS).tunnel_code in TUNNEL_CODES
        assert entry.class_ in PARAMETERS.cargo.classes
        assert entry.water_polluting or entry.water_source


@pytest.mark.parametrize(
    ("text", "model", "code"),
    [
        ("Flammable Gas", "flammable-gas", "B/D"),
        ("gt3", "toxic-gas", "C/D"),
        ("class 3", "flammable-liquid", "B"),
        ("un 1203", "flammable-liquid", "D/E"),
        ("1093", "toxic-liquid", "C/E"),
        ("8", None, "B"),
    ],
)
def test_a_cargo_by_any_of_its_names(text, model, code):
    cargo = identify(text, PARAMETERS)
    assert (cargo.model, cargo.tunnel_code) == (model, code)


def test_a_changed_value_is_used_and_is_listed_as_the_users_own(tmp_path):
    (tmp_path / "rbm2.toml").write_text("[road_class.rural]\naccident_rate = 1e-6")
    rural = Parameters.from_path(tmp_path).rbm2.road_class["rural"]
    assert (rural.accident_rate, rural.outflow["pressurised"], rural.source) == (1e-6, 0.034, None)
    assert "The user changed accident_rate" in rural.assumptions()[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "[road_class.rural]\nacident_rate = 1",
            'road_class.rural.acident_rate: unknown key. Did you mean "accident_rate"',
        ),
        ("[road_class.rural]\naccident_rate = -1", "-1 cannot be used"),
        ("[road_class.rural]\noutflow = { pressurised = 3.4 }", "Give at most 1"),
        ("[road_class.rural]\naccident_rate = '3'", "'3' cannot be used"),
        ("[road_class.rural]\naccident_rate = 3,6", "not valid TOML.*line 2"),
    ],
)
def test_a_faulty_change_is_refused(tmp_path, text, message):
    (tmp_path / "rbm2.toml").write_text(text)
    with pytest.raises(InputError, match=f"rbm2.toml.*{message}"):
        Parameters.from_path(tmp_path / "rbm2.toml")

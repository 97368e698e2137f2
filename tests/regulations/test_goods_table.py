"""A user's table A makes its numbers known, and goods are found and routed alike in every interface."""

import pytest
from openpyxl import Workbook
from routerisk.api.app import create_app

import routerisk
from routerisk import InputError
from routerisk.parameters import Parameters
from routerisk.regulations.cargo import identify
from routerisk.regulations.goods_table import with_goods_table
from tests.helpers.drawing import Sketch, at, box
from tests.helpers.numbers import approx
from tests.helpers.sites import ROAD, SITE

# The goods are made up, apart from the two that routerisk lists too. The columns are in no usual order.
ROWS = [
    ["Table A"],
    ["(2)", "(1)", "(3a)", "(3b)", "(4)", "(5)", "(7a)", "(15)"],
    ["SQUIBS", "0901", "1", "1.3G", "", "1+8", "0", "1 (C5000D)"],
    ["SOLVENT X", "9001", "3", "FT1", "I", "3 +6.1", "0", "1 (C/E)"],
    ["SOLVENT X", "9001", "3", "F1", "III", "3", "5 L", "3\n(E)"],
    ["GADGETS", "9002", "2", "6F", "", "see 5.2.2.1.12", "0", "4 (–)"],
    ["BREW", "9003", "8", "COT", "CARRIAGE PROHIBITED"],
    ["STRAW", "9004", "4.1", "F1", "NOT SUBJECT TO ADR"],
    ["PROPANE", "1978", "2", "2F", "", "2.1", "0", "2 (E)"],
    ["PETROL", "1203", "3", "F1", "II", "3", "1 L", "2 (D/E)"],
]
ENDS = ((0, 0), (3000, 0))


def write_table(file, rows=ROWS):
    file.write_text("\n".join(";".join(f'"{cell}"' for cell in row) for row in rows), encoding="utf-8")
    return file


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return write_table(tmp_path_factory.mktemp("goods") / "table-a.csv")


def test_a_site_knows_the_numbers_of_a_table(table):
    def site_with(cargo):
        return SITE | {"method": "swedish-sheet", "source": [ROAD | {"transports_per_year": {cargo: 100}}]}

    answer = routerisk.site(site_with("UN0901"), goods_table=table)
    assert answer.inputs["goods_table"].name == table.name
    assert any("UN0901 (SQUIBS) is modelled as" in notice.text for notice in answer.notices)
    with pytest.raises(InputError, match="UN0901"):
        routerisk.site(site_with("UN0901"))


def tunnel_and_way_round():
    sketch = Sketch()
    sketch.road([ENDS[0], (1000, 0)])
    sketch.road([(1000, 0), (2000, 0)], "tunnel=yes & hazmat:adr_tunnel_cat=E")
    sketch.road([(1000, 0), (1000, 600), (2000, 600), (2000, 0)], "hazmat:water=no")
    sketch.road([(1000, 0), (1000, -1500), (2000, -1500), (2000, 0)])
    sketch.road([(2000, 0), ENDS[1]])
    sketch.people(box(200, 10, 800, 60), 100, 100, 10, 10)
    return sketch


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return tunnel_and_way_round().build(tmp_path_factory.mktemp("tunnel"))


@pytest.fixture(scope="module")
def ends():
    return [at(*end) for end in ENDS]


@pytest.mark.parametrize("kind", ["text", "workbook"])
def test_the_rows_are_read_by_the_columns_numbers(kind, table, tmp_path):
    if kind == "workbook":
        book = Workbook()
        as_numbers = {"(1)": -1, "(15)": -15, "0901": 901, "4.1": 4.1, "3": 3, "0": 0}
        for row in ROWS:
            book.active.append([as_numbers.get(cell, cell) for cell in row])
        table = tmp_path / "table-a.xlsx"
        book.save(table)
    parameters = with_goods_table(Parameters(), table)
    cargoes = [identify(text, parameters) for text in ("UN901", "9001", "UN9001 III", "gadgets", "9004", "UN1978")]
    assert [(cargo.labels, cargo.tunnel_code, cargo.model) for cargo in cargoes] == [
        (("1.3", "8"), "C5000D", "explosive"),
        (("3", "6.1"), "C/E", "LT3"),
        (("3",), "E", "LF1"),
        (("2.1",), "(-)", "flammable-gas"),
        (("4.1",), "(-)", None),
        (("2.1",), "B/D", "flammable-gas"),
    ]
    assert "goods_table_laxer" in [notice.code for notice in cargoes[-1].notices]
    with pytest.raises(InputError, match="may not be carried"):
        identify("UN 9003 BREW, 8, (E)", parameters)


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        (ROWS[2:], "a row that numbers its columns"),
        (ROWS[:2], "no row with a UN number"),
        ([*ROWS[:2], ["X", "9001", "3", "F1", "II", "3", "0", "2 (D/F)"]], r"row 3, column \(15\)"),
        ([*ROWS[:2], ["X", "9001", "3", "F1", "II", "36.1", "0", "2 (E)"]], r"row 3, column \(5\)"),
        ([*ROWS[:2], ["X", "9001", "6 Jan", "T1", "II", "6.1", "0", "2 (E)"]], r"row 3, column \(3a\)"),
        ([*ROWS[:2], ["X", "", "3", "F1", "I", "3", "0", "1 (C/E)"]], r"row 3, column \(1\)"),
    ],
)
def test_a_faulty_table_is_refused_with_its_place(rows, problem, tmp_path):
    with pytest.raises(InputError, match=problem):
        with_goods_table(Parameters(), write_table(tmp_path / "bad.csv", rows))


def test_a_study_keeps_its_table_or_is_given_one(study, table, ends, cli, tmp_path):
    with pytest.raises(InputError, match="Paste its line"):
        study.route(*ends, "UN9002")
    built = tunnel_and_way_round().build(tmp_path, options={"goods_table": table})
    assert built.summary.inputs["goods_table"].read == ["8 rows, for 7 UN numbers."]
    for one in (routerisk.open_study(built.folder), routerisk.open_study(study.folder, goods_table=table)):
        assert one.route(*ends, "UN9002", objective="shortest").routes[0].length_m == approx(3000, rel=0.01)
    words = ["route", study.folder, "--from", ends[0], "--to", ends[1], "--cargo", "9002", "--objective", "shortest"]
    assert cli(*words, "--goods-table", table, "--json").json["routes"][0]["length_m"] == approx(3000, rel=0.01)


def test_a_table_of_trips_takes_lines_and_exemptions(study, ends, tmp_path):
    places = ";".join(f"{lat},{lon}" for lat, lon in ends)
    loads = [
        "UN 1230 METHANOL, 3+6.1, II, (D/E) + UN1202;;;",
        "UN1203 + UN1950;packages;100,5+-;-+2000",
        "UN1203 + UN1824;packages;100;",
        "UN1203;packages;1.250;",
    ]
    header = "from;to;objective;cargo;carriage;quantity_kg_or_l;limited_quantity_kg"
    (tmp_path / "trips.csv").write_text("\n".join([header, *(f"{places};shortest;{load}" for load in loads)]))
    trips = study.batch(tmp_path / "trips.csv").trips
    assert [trip.length_m for trip in trips[:2]] == approx([6000, 3000], rel=0.01)
    assert "one value for each cargo" in trips[2].message
    assert "3,750 points" in trips[3].message  # The 100,5 above it shows that 1.250 is 1,250 litres, of 3 points each.


def test_a_small_load_passes_the_tunnel_from_the_command_line(study, ends, cli):
    words = ["route", study.folder, "--from", ends[0], "--to", ends[1], "--objective", "shortest", "--json"]
    answer = cli(*words, "--cargo", "petrol", "--carriage", "packages", "--quantity-kg-or-l", 60).json
    assert answer["routes"][0]["length_m"] == approx(3000, rel=0.01)
    assert "small_load_exempt" in [notice["code"] for notice in answer["notices"]]


@pytest.mark.parametrize("depart", [None, "2027-03-01T10:00"])
def test_an_empty_tank_goes_round_at_a_tenth_of_the_risk(study, ends, depart):
    full, empty = (
        study.route(*ends, {"cargo": "UN1203", "empty_uncleaned": is_empty}, depart=depart).routes[0]
        for is_empty in (False, True)
    )
    assert empty.segment_ids == full.segment_ids
    assert empty.expected_fatalities == approx(full.expected_fatalities / 10, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "cargoes", "is_exact"),
    [
        ("81", ["UN0081"], True),
        ("UN 0081", ["UN0081"], True),
        ("Paint", ["UN1263", "UN3066"], False),
        ("lithium ion", ["UN3480", "UN3481"], False),
        ("diesel", ["UN1202"], True),
        ("2.3", ["2.3"], True),
        ("UN1951, 2.2", ["UN1951, 2.2"], True),
        ("UN1541", [], False),
    ],
)
def test_every_interface_finds_the_same_goods(text, cargoes, is_exact, study, cli):
    answer = routerisk.find_goods(text)
    assert [goods.cargo for goods in answer.matches] == cargoes
    assert any(goods.is_exact for goods in answer.matches) == is_exact
    matches = answer.model_dump(mode="json")["matches"]
    assert cli("goods", text, "--json").json["matches"] == matches
    assert create_app(study).test_client().get("/api/v1/goods", query_string={"text": text}).json["matches"] == matches


def test_a_search_takes_a_table_and_asks_for_a_division(table, cli):
    assert "UN9001" in cli("goods", "solvent", "x", "--goods-table", table).out
    assert "Which division" in cli("goods", "2").err

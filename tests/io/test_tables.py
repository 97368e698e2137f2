"""These tests cover the table reader, and the flows and wind roses that are read through it."""

import re

import numpy as np
import openpyxl
import pytest

from routerisk import InputError
from routerisk.builder.parsed_map import parse_map
from routerisk.builder.template import write_template
from routerisk.frequency.flows import read_flows
from routerisk.frequency.hourly_weather import read_weather
from routerisk.frequency.traffic import TransportCounter
from routerisk.io.table import read_table
from routerisk.network.importers.link_table import LinkColumns, read_link_table
from routerisk.parameters import Parameters
from routerisk.schemas.inputs import TrafficSettings
from tests.helpers.drawing import Sketch
from tests.helpers.numbers import approx

PARAMETERS = Parameters()


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "table.csv").write_bytes(text.encode(encoding))
        return tmp_path / "table.csv"

    return save


def content(path):
    table = read_table(path, ["road"])
    return table.texts("road"), table.numbers(["flammable_gas"])["flammable_gas"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "road,flammable-gas\nGörtzstraße,1250\nN50,2.5\n",
        "Road;Flammable gas\r\nGörtzstraße;1.250\r\nN50;2,5\r\n;\r\n",
        'Counts for 2026\n\n ROAD , FLAMMABLE_GAS\n"Görtzstraße","1,250"\n\nN50, 2.5',
        "road\tflammable-gas\rGörtzstraße\t1 250\rN50\t2,5",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(saved, text, encoding):
    assert content(saved(text, encoding)) == (["Görtzstraße", "N50"], [1250, 2.5])


def test_a_comma_that_ends_every_row_splits_no_number(saved):
    assert content(saved("road,flammable-gas,3\nN50,2,400,\nN51,1250,7,\n")) == (["N50", "N51"], [2, 1250])


def test_a_spreadsheet(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Counts"], [], ["road", "flammable-gas"], [50, 2.5]):
        book.active.append(row)
    book.save(tmp_path / "table.xlsx")
    assert content(tmp_path / "table.xlsx") == (["50"], [2.5])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("road;flammable-gas\nN50;1,250", 'row 2, column "flammable-gas": "1,250" could be 1250 or 1.250'),
        ("road,flammable-gas\nN50,1,250", 'row 2: "250" stands under no heading'),
        ("road,flammable-gas,3\nN50,1,250,\nN51,7,", 'row 2: it has more cells than the header, so "1,250" may be one'),
        ("road,flammable-gas,3\nN50,2,400,", 'row 2: it has more cells than the header, so "2,400" may be one'),
        ("road,flammable-gas,3\nN50,2,400.5,\nN51,7\n,,,", 'so "2,400.5" may be one number'),
        ("road,flammable-gas,3\nN50,7,5,\nN51,2,400,,", 'row 3: it has more cells than the header, so "2,400"'),
        ("road,flammable-gas,3\nN50,1,2\nroad,3,flammable-gas\nN51,3,4", 'row 3: a second header has "3" under "fl'),
        ("road,flammable-gas\n\nN50,many", 'row 3, column "flammable-gas": "many" is not a number'),
        ("road,flammable-gas\nN50,nan", "is not a number"),
        ("road,flammable-gas\nN50,-5", "is negative"),
        ("raod,flammable-gas\nN50,5", 'has no column "road". Is it "raod"'),
        ("road,flammable-gas", "has a header and no rows"),
        ("road,flammable-gas,Flammable gas\nN50,1,2", "stands twice"),
    ],
)
def test_a_doubtful_table_is_refused(saved, text, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        content(saved(text))


@pytest.fixture
def flows(saved, tmp_path):
    sketch = Sketch()
    for index, text in enumerate(["ref=N50", "ref=N50 & name=High Street", "ref=N50;E 30", "ref=N50", "name=Lane"]):
        sketch.road([(0, 100 * index), (100, 100 * index)], text)
    links = parse_map(sketch.save(tmp_path / "map.osm"), PARAMETERS, lambda *_: None).roads.links

    def read(text, skip=False, **traffic):
        """Return the transports of flammable gas and liquid by link, and the notices and assumptions."""
        counter = TransportCounter(PARAMETERS, TrafficSettings.checked(traffic))
        by_link = read_flows(saved(text), {"road": links}, counter, skip)["road"][:, np.argsort(links.way)]
        chosen = [counter.cargoes.index(name) for name in ("flammable-gas", "flammable-liquid")]
        return by_link[chosen].tolist(), counter.notices + counter.assumptions

    return read


def test_the_most_specific_row_of_flows_counts_and_two_refs_add_up(flows):
    transports, _ = flows("road,GF3,UN1203,3\nway/4,1,,\nhigh street,20,,\nn 50,300,1,2\nE30,4000,,")
    assert transports == [[300, 20, 4300, 1, 0], [3, 0, 3, 0, 0]]


def test_a_flow_on_no_road_is_refused_unless_skipping_is_asked_for(flows):
    text = "road,flammable-gas\nLane,1\nN5O,2"
    with pytest.raises(InputError, match=r'row 3: "N5O" matches no road in the network. Did you mean "N50"'):
        flows(text)
    transports, (notice,) = flows(text, skip=True)
    assert transports[0] == [0, 0, 0, 0, 1]
    assert '"N5O" matches no road' in str(notice)


def test_flows_keep_their_cargos_caution_and_refuse_doubtful_thousands(flows):
    _, notes = flows("road,class 1.4\nLane,1")
    assert "Class 1.4 is modelled as" in str(notes[0])
    with pytest.raises(InputError, match=r"could be 18000 or 18\.000"):
        flows("road,UN1203\nLane,18.000")


def test_flows_by_row_and_cargo_equal_those_by_column(flows):
    by_row, _ = flows("road,cargo,transports_per_year\nLane,UN1203,5\nLane,GF3,7\nLane,3,1\nway/1,8,9")
    by_column, _ = flows("road,FlammableGas,Flammable liquid (per year)\nLane,7,6")
    assert by_row == by_column


def test_traffic_gives_the_transports_of_the_mariestad_report(flows):
    """Of 15,000 vehicles, 26% are heavy and 4.6% of those carry dangerous goods.

    The report's table 3 has 2,330 and 29,960 transports, from a rounded total.
    """
    (gas, liquid), notes = flows("road;vehicles per day;heavy share\nLane;15.000;26,0%")
    assert [gas[4], liquid[4]] == approx([2330, 29960], rel=0.015)
    assert sum("Sweden's" in str(note) for note in notes) == 2


def test_a_rows_counts_beat_its_traffic_and_its_share_beats_the_studys(flows):
    text = "road,GF3,heavy_per_day,dangerous_share\nway/1,5,100,\nway/2,,100,0.1\nway/3,,100,"
    (gas, liquid), notes = flows(text, dangerous_share=0.02, mix={"2": {"1": 0.5}, "3": 0.2, "UN1203": 0.1, "8": 0.2})
    assert gas[:3] == approx([5, 1825, 365])
    assert liquid[:3] == approx([0, 3650 * 0.25, 730 * 0.25])
    assert not notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("road,vehicles_per_day\nLane,900", "row 2: its heavy traffic is unknown. Give its heavy_per_day"),
        ("road,vehicles_per_day,heavy_share\nLane,900,12", "12 is no share"),
        ("road,vehicles_per_day,heavy_per_day\nLane,90,900", "more heavy vehicles than"),
        ("road,heavy_per_day\nLane,3000000", "not a year's"),
        ("road,flammable gas (tonnes)\nLane,3", "no known cargo"),
        ("road,GF3\nLane,1\nlane,2", "also in row 2"),
    ],
)
def test_doubtful_flows_are_refused(flows, text, message):
    with pytest.raises(InputError, match=message):
        flows(text)


def test_a_rose_of_four_points_is_shared_out_over_twelve_sectors(saved):
    weather = read_weather(saved("direction_from_deg,frequency\nN,0\nE,30\nS,0\nW,90"), PARAMETERS)
    assert weather.rose[0].sum(axis=0) * 12 == approx([0, 0, 1, 1, 1, 0, 0, 0, 3, 3, 3, 0])


def test_a_rose_by_class_and_period(saved):
    text = "direction_from_deg,frequency,weather_class,period\n360,1,D9,day\n240,5,F1.5,Night"
    weather = read_weather(saved(text), PARAMETERS)
    assert np.argwhere(weather.rose == 1).tolist() == [[0, 3, 0], [1, 5, 8]]
    with pytest.raises(InputError, match="no wind for the night"):
        read_weather(saved(text.replace("Night", "day")), PARAMETERS)


def test_a_comma_that_ends_every_row_and_a_header_in_other_letters_are_passed_over(saved):
    text = "road,flammable-gas,3\nN50,1,250,\nroad,Flammable Gas,3,\nN51,2,5,"
    assert content(saved(text)) == (["N50", "N51"], [1, 2])


@pytest.mark.parametrize(
    ("rows", "nodes"), [("1,2.0,1,0,1\n2,3.0,1,0,1", {"1", "2", "3"}), ("1.0,1.1,1,0,1", {"1.0", "1.1"})]
)
def test_a_node_saved_as_a_float_is_the_same_node(saved, rows, nodes):
    columns = LinkColumns.checked({"from": "a", "to": "b", "length": "km", "probability": "p", "consequence": "n"})
    assert set(read_link_table(saved(f"a,b,km,p,n\n{rows}"), columns, "km", True).links.node_id) == nodes


def test_a_class_saved_as_a_float(flows):
    transports, _ = flows("road,cargo,transports_per_year\nLane,3.0,5\nLane,2.1,7")
    assert [by_link[-1] for by_link in transports] == [7, 5]


@pytest.mark.parametrize("mark", ",.")
def test_the_cure_for_one_doubtful_number_settles_all(saved, mark):
    text = f"road;flammable-gas\nN50;{{}}\nN51;18{mark}000"
    with pytest.raises(InputError) as raised:
        content(saved(text.format(f"2{mark}400")))
    cures = re.findall(r"(\S+) for the", str(raised.value))
    assert [content(saved(text.format(cure)))[1] for cure in cures] == [[2400, 18000], [2.4, 18]]


def test_a_tables_own_headings_are_shown(saved, tmp_path):
    path = saved("Links of 2026\nstart;end;miles;miles\n1;2;3,5")
    write_template(tmp_path / "study.toml", path)
    assert "# The headings: start, end, miles\n" in (tmp_path / "study.toml").read_text()
    with pytest.raises(InputError, match=r"must name road\. It seems to name start, end, miles\."):
        content(path)

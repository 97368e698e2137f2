"""Each of these tables could be misread in silence. It gives the right values, or a refusal that names the cause."""

from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

from routerisk import InputError
from routerisk.analysis.decisions.demand import read_demands, read_places
from routerisk.frequency.flows import read_flows_table, transports_by_row
from routerisk.frequency.traffic import TransportCounter
from routerisk.io.table import read_table
from routerisk.parameters import Parameters
from routerisk.routing.batch import read_trips
from routerisk.routing.rounds.stop_table import read_stops
from routerisk.schemas.inputs import TrafficSettings
from routerisk.schemas.requests import LoadItem

PARAMETERS = Parameters()
ENDS = '"52,4.99","52,5.01"'


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


def flows(path):
    """Return each road's transports of flammable gas and liquid."""
    counter = TransportCounter(PARAMETERS, TrafficSettings())
    read = read_flows_table(path)
    chosen = [counter.cargoes.index(name) for name in ("flammable-gas", "flammable-liquid")]
    return dict(zip(read.texts("road"), transports_by_row(read, counter)[:, chosen].tolist(), strict=True))


def first_trip(path):
    request = read_trips(path)[0][0].request
    if isinstance(request, InputError):
        raise request
    return request


def explosives(saved, *cells, column="net_explosive_kg"):
    return saved(f"from,to,cargo,{column}\n" + "".join(f"{ENDS},UN0081,{cell}\n" for cell in cells))


@pytest.mark.parametrize(
    ("cells", "column", "kilograms"),
    [
        (["1500"], "", 1500),
        (["1 500 kg"], "", 1500),
        (["0.125"], "", 0.125),
        (["1.500", "2.5"], "", 1.5),
        (["1.500 kg", '"2,5 kg"'], "", 1500),
        (['1.500,"3,8"'], ",height_m", 1500),
        (['"1,500",3.8'], ",height_m", 1500),
        (["1500,3.875"], ",height_m", 1500),
    ],
)
def test_a_mass_of_explosive_that_the_file_settles(saved, cells, column, kilograms):
    trip = first_trip(explosives(saved, *cells, column=f"net_explosive_kg{column}"))
    assert trip.load[0].net_explosive_kg == kilograms


@pytest.mark.parametrize(
    ("cell", "column"),
    [
        ("1.500", "net_explosive_kg"),
        ("1.500 kg", "net_explosive_kg"),
        ('"1,500"', "net_explosive_kg"),
        ("1.500,3.8", "net_explosive_kg,height_m"),
        ("1.500", "quantity_kg_or_l"),
        ("1.500,3.8", "limited_quantity_kg,height_m"),
    ],
)
def test_a_mass_in_doubt_fails_its_trip(saved, cell, column):
    with pytest.raises(InputError, match=r"row 2.*could be 1500 or 1\.500"):
        first_trip(explosives(saved, cell, column=column))


def test_each_mass_of_a_mixed_load_is_read_and_doubted(saved):
    head = f"from,to,cargo,net_explosive_kg\n{ENDS},UN0081+UN0082,"
    assert [item.net_explosive_kg for item in first_trip(saved(head + "200+1500")).load] == [200, 1500]
    with pytest.raises(InputError, match="could be 1500"):
        first_trip(saved(head + "200+1.500"))


def test_a_typed_mass_gets_the_same_doubt(cli):
    assert LoadItem(cargo="UN0081", net_explosive_kg=1.125).net_explosive_kg == 1.125
    with pytest.raises(InputError, match="could be 1500"):
        LoadItem.checked({"cargo": "UN0081", "quantity_kg_or_l": "1.500"})
    run = cli("route", "study", "--from", "1", "--to", "2", "--cargo", "UN0081", "--net-explosive-kg", "1.500")
    assert run.status == 2
    assert "could be 1500" in run.err


def test_three_decimals_are_in_doubt_only_beside_whole_numbers(saved):
    assert read_table(saved("a,b\nx,8.333\ny,12.125"), ["a"]).numbers(["b"])["b"] == [8.333, 12.125]
    with pytest.raises(InputError, match="could be 1250"):
        read_table(saved("a,b\nx,1.250\ny,900"), ["a"]).numbers(["b"])


def test_coordinates_and_tonnes_are_never_thousands(saved):
    (stop,), _ = read_stops(saved("name;lat;lon;unload_t\nFarm;52.125;5.250;1,500"))
    assert (stop.at.lat, stop.at.lon, stop.unload_t) == (52.125, 5.25, 1.5)


def save_xlsx(path, moments):
    book = openpyxl.Workbook()
    book.active.append(["from", "to", "cargo", "depart"])
    for moment in moments:
        book.active.append(["1", "2", "UN1203", moment])
    book.save(path)


def save_xls(path, moments):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Trips")
    for row, cells in enumerate([["from", "to", "cargo", "depart"], *(["1", "2", "UN1203", one] for one in moments)]):
        layout = {datetime: "dd.mm.yyyy hh:mm", date: "dd.mm.yyyy"}.get(type(cells[3]), "General")
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, xlwt.easyxf(num_format_str=layout))
    book.save(path)


def save_ods(path, moments):
    document = opendocument.OpenDocumentSpreadsheet()
    sheet = table.Table(name="Trips")
    for cells in [["from", "to", "cargo", "depart"], *(["1", "2", "UN1203", one] for one in moments)]:
        line = table.TableRow()
        sheet.addElement(line)
        for value in cells:
            cell = table.TableCell(valuetype="string")
            if isinstance(value, date):
                cell = table.TableCell(valuetype="date", datevalue=value.isoformat().removesuffix("T00:00:00"))
            cell.addElement(text.P(text=str(value)))
            line.addElement(cell)
    document.spreadsheet.addElement(sheet)
    document.save(str(path))


@pytest.mark.parametrize(("ending", "save"), [("xlsx", save_xlsx), ("xls", save_xls), ("ods", save_ods)])
def test_a_date_with_no_time_is_not_midnight(tmp_path, ending, save):
    path = tmp_path / f"trips.{ending}"
    save(path, [datetime(2027, 3, 1, 10), date(2027, 3, 1), datetime(2027, 3, 2)])
    (by_day, undated, at_midnight), (notice,) = read_trips(path)
    assert by_day.request.depart == datetime(2027, 3, 1, 10)
    assert 'row 3, column "depart": "2027-03-01" is a date with no time' in str(undated.request)
    assert at_midnight.request.depart == datetime(2027, 3, 2)
    assert (notice.code, notice.values["rows"]) == ("trips_leave_at_midnight", "4")


@pytest.mark.parametrize(
    "texts",
    [
        ["01/03/2027 10:00", "21/03/2027 10:00"],
        ["3/1/2027 10:00 AM", "3/21/2027 1:00 PM"],
        ["1.3.2027. 10:00"],
        ["1 Mar 2027 10:00"],
        ["46447.4166666667"],
    ],
)
def test_a_departure_however_it_is_written(saved, texts):
    path = saved("from,to,cargo,depart\n" + "".join(f"1,2,UN1203,{text}\n" for text in texts))
    assert first_trip(path).depart == datetime(2027, 3, 1, 10)


@pytest.mark.parametrize(
    ("cell", "message"),
    [("1/3/2027 10:00", "the day or the month"), ("1 Mar 2027", "no time"), ("46447.0", "cannot be used")],
)
def test_a_departure_in_doubt_fails_its_trip(saved, cell, message):
    with pytest.raises(InputError, match=message):
        first_trip(saved(f"from,to,cargo,depart\n1,2,UN1203,{cell}"))


def test_a_formula_that_was_never_calculated_is_not_zero(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "flows.xlsx") as book:
        book.add_worksheet().write_row(0, 0, ["road", "GF3"])
        book.worksheets()[0].write_row(1, 0, ["N50", "=6*7"])
    old_book = xlwt.Workbook()
    sheet = old_book.add_sheet("Flows")
    for place, cell in {(0, 0): "road", (0, 1): "GF3", (1, 0): "N50", (1, 1): xlwt.Formula("6*7")}.items():
        sheet.write(*place, cell)
    old_book.save(tmp_path / "flows.xls")
    for name in ("flows.xlsx", "flows.xls"):
        with pytest.raises(InputError, match=r"row 2.*a formula with no saved value. Open the file"):
            flows(tmp_path / name)


@pytest.mark.parametrize(
    "content",
    [
        "road,GF3,note\nA9,2,400",
        "road,GF3,note\nA9,2,400\nN1,300,counted",
        "road,GF3,3\nA9,2,400\nN1,300",
        "road,GF3,3,8\nA9,2,400",
        "road,GF3,3\nA9,18,000\nN1,300,5",
        "road,GF3,3\nA9,2,400,\nN1,300,",
    ],
)
def test_a_comma_that_splits_a_number_is_caught(saved, content):
    with pytest.raises(InputError, match=r'row 2.*"(2,400|18,000)" may be one number'):
        flows(saved(content))


@pytest.mark.parametrize(
    "content",
    ["road,GF3,3\nA9,2,400\nN1,300,", "road,GF3,3,note\nA9,2,400\nN1,7,9", "road,GF3,3,source\nA9,2,400,2024"],
)
def test_two_numbers_side_by_side_stay_two(saved, content):
    assert flows(saved(content))["A9"] == [2, 400]


def test_a_decimal_comma_that_runs_into_a_note_is_caught(saved):
    with pytest.raises(InputError, match='"3,8" may be one number'):
        read_table(saved("road,max_height_m,note\nA9,3,8"), ["road"]).numbers(["max_height_m"], small=True)


@pytest.mark.parametrize("spelling", ["UN 1203", "1203", "un1203", "1203.0", '"UN 1203 PETROL, 3, II, (D/E)"'])
def test_another_spelling_of_a_un_number_is_a_repeat(saved, spelling):
    with pytest.raises(InputError, match=r'row 3: "a 9" is also in row 2'):
        flows(saved(f"road,cargo,transports_per_year\nA9,UN1203,5\na 9,{spelling},7"))


def test_two_columns_for_one_un_number_are_a_repeat_and_other_goods_add_up(saved):
    with pytest.raises(InputError, match='same goods as the column "UN1203"'):
        flows(saved("road,UN1203,UN 1203\nA9,5,7"))
    assert flows(saved("road,UN1203,UN1170,UN 1203\nA9,5,7,")) == {"A9": [0, 12]}


@pytest.mark.parametrize(
    "content",
    [
        "road,GF3,3\nA9,1200,50\nN1,300,\nTotal,1500,50",
        "road;GF3;3\nA9;1.200;50,0\nN1;300;\nSumme:;1.500;50",
        "road,GF3,3\nTotal,1500,50\nA9,1200,50\nN1,300,",
        "road,GF3,3\nA9,1200,50\nA9 total,1200,50\nN1,300,\nN1 total,300,\nGrand total,1500,50",
        "road,GF3,3\nA9,1200,50\nN1,300,\n,1500,50",
        "```csv\nroad,GF3,3\n-,-,-\nA9,1200,50\nN1,300,\n```\n",
        "road,GF3,3,Total\nA9,1200,50,1250\nN1,300,,300",
        "road,GF3,3\n,per year,[1/a]\nA9,1200,50\nN1,300,",
        "road,GF3,3\nname,transports/year,transports/year\nA9,1200,50\nN1,300,",
        "road,Transports a year,\n,GF3,3\nA9,1200,50\nN1,300,",
        "road,Cargo class,Cargo class\nroad,GF3,3\nA9,1200,50\nN1,300,",
        ",Transports,\nroad,GF3,3\n,per year,per year\nA9,1200,50\nN1,300,",
    ],
)
def test_totals_units_and_a_heading_of_two_rows_are_understood(saved, content):
    assert flows(saved(content)) == {"A9": [1200, 50], "N1": [300, 0]}


@pytest.mark.parametrize(
    "content",
    [
        "road,GF3\n,t/year\nA9,12",
        "road,GF3\n,per day\nA9,12",
        "road,Tonnes,\n,GF3,3\nA9,1,2",
        ",1000 t\nroad,GF3\nA9,1",
    ],
)
def test_a_unit_that_is_not_the_columns_is_refused(saved, content):
    with pytest.raises(InputError, match=r"not the unit of this column|is not a number"):
        flows(saved(content))


def test_totals_and_units_are_no_trips(saved):
    rows = ['"lat,lon","lat,lon",UN number,t,per year', f"{ENDS},UN1203,30,10", f"{ENDS},UN1203,20,5", "Total,,,,15"]
    path = saved("\n".join(["from,to,cargo,weight,trips_per_year", *rows]))
    demands, (notice,) = read_demands(path, {})
    assert [(demand.per_year, demand.request.vehicle.weight_t) for demand in demands] == [(10, 30), (5, 20)]
    assert notice.text == "The totals in row(s) 5 of table.csv are passed over."


def test_headings_that_are_split_over_two_rows(saved):
    demands, _ = read_demands(saved(f"Route,,cargo,trips\nfrom,to,,per year\n{ENDS},UN1203,10"), {})
    assert [demand.per_year for demand in demands] == [10]


def test_a_filling_station_called_total_is_a_place(saved):
    content = "name,lat,lon,unload_t\nFarm,52.1,5.1,2\nMill,52.2,5.2,3\nTotal,52.15,5.15,5\nTotal,,,10"
    stops, _ = read_stops(saved(content))
    assert [stop.name for stop in stops][:3] == ["Farm", "Mill", "Total"]
    assert len(stops) == 3
    assert list(read_places(saved("name,lat,lon\nFarm,52.1,5.1\nTotal,52.3,5.15"))) == ["Farm", "Total"]
    assert len(read_stops(saved("name\nFarm\nTotal"))[0]) == 2


@pytest.mark.parametrize("name", ["All Saints Road", "Total Way", "Rue Total"])
def test_a_road_that_is_named_like_a_total_is_a_road(saved, name):
    assert list(flows(saved(f"road,GF3\nA9,5\n{name},5"))) == ["A9", name]


def test_a_town_that_is_named_like_a_unit_is_a_stop(saved):
    assert len(read_stops(saved("name\nBar\nMill"))[0]) == 2


def test_a_row_that_is_not_understood_is_named_for_what_it_may_be(saved):
    with pytest.raises(InputError, match=r"row 2.*second row of headings"):
        flows(saved("road,GF3\nStraße,Brennbares Gas\nA9,5"))
    read = read_flows_table(saved("road,GF3\nA9,5\nN1,6\nTotal,99"))
    assert "row of totals" in str(read.error(2, "it matches no road."))


@pytest.mark.parametrize(
    ("content", "line"),
    [(b"road,GF3\nA9,1\x00\nN1,2\n", 2), (b"road,GF3\nA9,1\n" + bytes(4000), 3), (b"road,GF3\x00\n\xe4,1", 1)],
    ids=["within", "at the end", "in a code page"],
)
def test_nul_bytes_are_named(saved, content, line):
    with pytest.raises(InputError, match=f"line {line}: it holds NUL bytes"):
        flows(saved(content))

"""Each weather service's download gives the wind that it holds, in the right unit and at the right hour."""

import gzip
import io
import json
import zipfile

import numpy as np
import pytest

from routerisk import InputError
from routerisk.frequency.hourly_weather import read_weather
from routerisk.io.stations.files import unpack
from routerisk.io.stations.formats import read_hours
from routerisk.parameters import Parameters
from tests.helpers.numbers import approx

PARAMETERS = Parameters()
CLASSES = list(PARAMETERS.weather.classes)


@pytest.fixture
def saved(tmp_path):
    def save(content, name="weather.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def hours_in(path):
    return read_hours(path, unpack(path))


def rows_of(hours):
    """Return each hour's time, speed, direction and cloud cover, with None for what is missing."""
    directions = ["varies" if varies else known(deg) for deg, varies in zip(hours.from_deg, hours.varies, strict=True)]
    times = [str(time)[11:] for time in hours.clock]
    return list(zip(times, map(known, hours.speed_m_s), directions, map(known, hours.oktas), strict=True))


def known(value):
    return None if np.isnan(value) else round(float(value), 2)


DWD_WIND = """STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor
       1420;2026030101;   10;   5.0; 240;eor
       1420;2026030102;   10;   0.0;   0;eor
       1420;2026030112;   10;   1.0; 990;eor
       1420;2026030113;   10;-999;-999;eor
"""
DWD_CLOUD = """STATIONS_ID;MESS_DATUM;QN_8;V_N_I; V_N;eor
       1420;2026030101;    3;   I;   7;eor
       1420;2026030112;    3;   I;  -1;eor
"""
DWD_PLACES = """Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;bis_datum;Stationsname
  1420;  112.00; 50.0464;  8.5986;19490101;20141021;Höchst
  1420;   99.70; 50.0259;  8.5213;20141022;        ;Höchst
""".encode("latin-1")
DWD_ZIP = zipped(
    {"Metadaten_Geographie_01420.txt": DWD_PLACES, "Metadaten.html": "<html>", "produkt_ff_stunde.txt": DWD_WIND}
)


def test_dwd_dates_a_mean_at_the_end_of_its_hour(saved):
    hours = hours_in(saved(DWD_ZIP, "wind.zip"))
    assert rows_of(hours) == [
        ("00:30", 5, 240, None),
        ("01:30", 0, "varies", None),
        ("11:30", 1, "varies", None),
        ("12:30", None, None, None),
    ]
    assert hours.lonlat == (8.5213, 50.0259)
    assert rows_of(hours_in(saved(DWD_WIND))) == rows_of(hours)


def test_dwd_wind_and_cloud_are_joined_and_overlapping_periods_count_once(saved):
    both = zipped({"a.zip": DWD_ZIP, "b.zip": DWD_ZIP, "n.zip": zipped({"produkt_n.txt": DWD_CLOUD, "about": "x"})})
    assert [row[3] for row in rows_of(hours_in(saved(both, "both.zip")))] == [7, None, 9, None]


OPEN_METEO = """latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation
52.55,5.9,1.0,7200,Europe/Amsterdam,GMT+2

time,wind_speed_10m (UNIT),wind_direction_10m (°)
2026-07-01T09:15,40,10

time,wind_speed_100m (UNIT),wind_speed_10m (UNIT),wind_direction_10m (°),cloud_cover_low (%),cloud_cover (%)
2026-07-01T08:00,50,18.0,240,0,50
2026-07-01T09:00,50,18.0,360,0,100
2026-07-01T10:00,NaN,NaN,NaN,NaN,NaN

time,wind_speed_10m_max (UNIT)
2026-07-01,70
"""


@pytest.mark.parametrize(("unit", "m_s"), [("km/h", 5), ("m/s", 18), ("mp/h", 8.05), ("kn", 9.26)])
def test_open_meteo_gives_its_hours_in_the_unit_of_the_heading(saved, unit, m_s):
    hours = hours_in(saved(OPEN_METEO.replace("UNIT", unit)))
    assert rows_of(hours) == [("06:00", m_s, 240, 4), ("07:00", m_s, 360, 8), ("08:00", None, None, None)]


def test_day_starts_by_the_standard_time_of_the_place(saved):
    day, night = read_weather(saved(OPEN_METEO.replace("UNIT", "km/h")), PARAMETERS).rose.sum(axis=1)
    assert day[0] == approx(1)
    assert night[8] == approx(1)


@pytest.mark.parametrize("times", [["2026-07-01T01:00", "2026-07-01T12:00"], [1782885600, 1782925200]])
def test_open_meteo_as_json(saved, times):
    reply = {
        "latitude": 41.9,
        "longitude": -87.6,
        "utc_offset_seconds": -18000,
        "hourly_units": {"time": "iso8601", "windspeed_10m": "km/h"},
        "hourly": {"time": times, "windspeed_10m": [18, 0], "winddirection_10m": [90, 270], "cloudcover": [None, 25]},
    }
    assert rows_of(hours_in(saved(json.dumps(reply)))) == [("06:00", 5, 90, None), ("17:00", 0, "varies", 2)]


ISD = """"STATION","DATE","LATITUDE","LONGITUDE","NAME","REPORT_TYPE","WND","GA1","GA2","GF1"
"72406093721","2026-03-01T00:54:00","39.17","-76.68","BWI, MD US","FM-15","240,5,N,0051,5","02,5,+00610,5","07,5,+1",""
"72406093721","2026-03-01T01:10:00","39.17","-76.68","BWI, MD US","FM-16","300,5,N,0200,5","","","08,99,1"
"72406093721","2026-03-01T01:54:00","39.17","-76.68","BWI, MD US","FM-15","999,9,C,0000,5","","","00,99,1"
"72406093721","2026-03-01T02:54:00","39.17","-76.68","BWI, MD US","FM-15","999,9,V,0015,5","","","99,99,9"
"72406093721","2026-03-01T02:59:00","39.17","-76.68","BWI, MD US","SOD  ","999,9,9,9999,9","","",""
"72406093721","2026-03-01T03:54:00","39.17","-76.68","BWI, MD US","FM-15","100,5,N,0700,7","","",""
"""


def test_isd_keeps_the_routine_report_of_each_hour(saved):
    hours = hours_in(saved(ISD))
    assert rows_of(hours) == [
        ("00:54", 5.1, 240, 7),
        ("01:54", 0, "varies", 0),
        ("02:54", 1.5, "varies", None),
        ("03:54", None, 100, None),
    ]
    assert hours.lonlat == (-76.68, 39.17)


ISD_LITE = """2026 03 01 00    10     3 10180   210    21     8 -9999     4
2026 03 01 01    10     3 10180     0     0    15 -9999 -9999
2026 03 01 12    10     3 -9999 -9999    15 -9999    -1 -9999
2026 03 01 13    10     3 -9999 -9999 -9999    10 -9999 -9999
"""


def test_isd_lite_gzipped_and_as_several_years(saved):
    packed = gzip.compress(ISD_LITE.encode())
    expected = [("00:00", 2.1, 210, 8), ("01:00", 0, "varies", 7), ("12:00", 1.5, "varies", None)]
    assert rows_of(hours_in(saved(packed, "062600-99999-2026.gz")))[:3] == expected
    years = {"062600-99999-2026.gz": packed, "062600-99999-2025": ISD_LITE.replace("2026", "2025")}
    weather = read_weather(saved(zipped(years), "years.zip"), PARAMETERS, (5, 52))
    assert weather.read[0] == "6 hours from NOAA station 062600-99999, 2025-03-01 to 2026-03-01."


LCD = """STATION,DATE,SOURCE,SOURCE,HourlyAltimeterSetting,HourlySkyConditions,HourlyWindDirection,HourlyWindSpeed
72406093721,2026-03-01T00:54:00,7,7,PRESSURE,FEW:02 70 BKN:07 200,240,10
72406093721,2026-03-01T01:54:00,7,7,PRESSURE,CLR:00,000,0
72406093721,2026-03-01T12:54:00,7,7,PRESSURE,VV:09 2,VRB,3
72406093721,2026-03-01T13:54:00,7,7,PRESSURE,,240,90s
"""


@pytest.mark.parametrize(("pressure", "fast", "slow"), [("30.02", 4.47, 1.34), ("1016.6", 10, 3), ("", 4.47, 1.34)])
def test_lcd_is_in_mph_or_in_metres_a_second(saved, pressure, fast, slow):
    hours = hours_in(saved(LCD.replace("PRESSURE", pressure)))
    assert rows_of(hours) == [
        ("00:54", fast, 240, 7),
        ("01:54", 0, "varies", 0),
        ("12:54", slow, "varies", 9),
        ("13:54", None, 240, None),
    ]
    assert np.isnan(hours.utc_offset_h).all()


def epw(*hours):
    lines = [f"1995,1,1,{hour},60,?,{'0,' * 14}{wind},5,20" for hour, wind in hours]
    return "\n".join(["LOCATION,Delhi,-,IND,IWEC,421820,28.58,77.20,5.5,216", 'COMMENTS 1,"open', *lines])


def test_energyplus_hour_one_ends_at_one_in_local_time(saved):
    text = epw((1, "240,5.0,10"), (12, "0,0,5"), (13, "0,3,99"), (24, "999,999,0"))
    hours = hours_in(saved(zipped({"a.epw": text, "a.stat": "Statistics"}), "a.zip"))
    assert rows_of(hours) == [
        ("00:30", 5, 240, 8),
        ("11:30", 0, "varies", 4),
        ("12:30", 3, 0, None),
        ("23:30", None, None, 0),
    ]
    weather = read_weather(saved(text), PARAMETERS)
    assert weather.mean_speed_m_s == approx(8 / 3)
    assert "only 1 day, which" in weather.notices[0].text


def test_the_calms_of_a_rose_have_no_direction_and_little_wind(saved):
    text = "direction_from_deg,frequency,weather_class\nW,76,D9\nCalm (< 0.5 m/s),24,\n"
    day = read_weather(saved(text), PARAMETERS).rose[0]
    assert day[CLASSES.index("D9"), 9] == approx(0.76)
    assert day[[CLASSES.index("D1.5"), CLASSES.index("F1.5")]] == approx(np.full((2, 12), 0.01))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Stationsnamn;Stationsnummer\nA;1\n\nParameternamn;Enhet\nVindriktning;grader\n", "no hours"),
        ("Datum;Tid (UTC);Vindriktning;Kvalitet;Vindhastighet;Kvalitet\n", "no rows"),
        ("Datum;Tid (UTC);Vindriktning;Vindhastighet\n2026-01-01;01:00;10;2\nStationsnamn\n", "row 3"),
        (DWD_CLOUD, "is DWD's, and has no hourly wind"),
        (DWD_WIND + "433;2026030114;10;1.0;10;eor\n", "stations 1420, 433"),
        (zipped({"a": DWD_WIND, "b": DWD_WIND.replace("1420", "433")}), "one station"),
        (DWD_ZIP[:-30], "cut off"),
        (OPEN_METEO.replace("_10m", "_80m"), "no hourly wind at 10 m"),
        ('{"error": true, "reason": "Too many"}', "no weather of Open-Meteo"),
        (ISD_LITE[:-20], "line 4: it is cut off"),
        ("0165724060937212026030100547+39173-076684FM-15", "raw ISD"),
        (epw(), "no hours"),
        (epw((1, "240,5,5"))[:-20], "line 3: it is cut off"),
    ],
)
def test_a_refusal_gives_the_true_cause(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_weather(saved(content), PARAMETERS, (5, 52))

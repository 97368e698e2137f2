"""Tracks are read as devices and telematics systems write them, and no point is lost without a word."""

import gzip
import json
import zipfile
from datetime import UTC, datetime

import geopandas
import gpxpy
import openpyxl
import pytest
import shapely

from routerisk import InputError
from routerisk.io.tracks import read_sent_tracks, read_tracks
from tests.helpers.numbers import approx

POINTS = [(5.001, 52.001), (5.002, 52.002), (5.003, 52.003)]
TIMES = [datetime(2027, 3, 21, 10, 0, 5 * index, tzinfo=UTC) for index in range(3)]
LOCAL_TIMES = [time.replace(tzinfo=None) for time in TIMES]


def each(template):
    """Return a text for each point, joined."""
    return "".join(
        template.format(lon=lon, lat=lat, time=time, iso=f"{time:%Y-%m-%dT%H:%M:%SZ}", unix=int(time.timestamp()))
        for (lon, lat), time in zip(POINTS, TIMES, strict=True)
    )


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


GPX_POINTS = each('<trkpt lat="{lat}" lon="{lon}"><ele>3</ele><time>{iso}</time></trkpt>')
GPX = f'<?xml version="1.0" encoding="UTF-8"?><gpx version="1.1"><trk><trkseg>{GPX_POINTS}</trkseg></trk></gpx>'
GX_TRACK = f"<gx:Track>{each('<when>{iso}</when>')}{each('<gx:coord>{lon} {lat} 0</gx:coord>')}</gx:Track>"
KML = f"<kml><Document><Placemark>{GX_TRACK}</Placemark></Document></kml>"
KML_PIN = "<Placemark><TimeStamp><when>{iso}</when></TimeStamp><Point><coordinates>{lon}, {lat}</coordinates></Point></Placemark>"  # noqa: E501
TCX_POSITION = "<LatitudeDegrees>{lat}</LatitudeDegrees><LongitudeDegrees>{lon}</LongitudeDegrees>"
TCX_LAPS = each(
    f"<Lap><Track><Trackpoint><Time>{{iso}}</Time><Position>{TCX_POSITION}</Position></Trackpoint></Track></Lap>"
)
ISO_TIMES = [time.isoformat() for time in TIMES]
WITH_UNIX_MS = [[*point, 3.5, time.timestamp() * 1000] for point, time in zip(POINTS, TIMES, strict=True)]

IN_UTC = {
    "gpx": GPX,
    "gpx after a mark and blanks": "\ufeff \n\t" + GPX,
    "gpx in one-point segments": GPX.replace("</trkpt><trkpt", "</trkpt></trkseg><trkseg><trkpt"),
    "gpx whose times name no zone": GPX.replace("Z<", "<"),
    "gpx with decimal commas": GPX.replace('="52.', '="52,'),
    "gpx that ends in zeros": GPX + "\0" * 500,
    "kml 2.2": KML,
    "kml 2.3": KML.replace("gx:", ""),
    "kml pins": f"<kml><Folder>{each(KML_PIN)}</Folder></kml>",
    "tcx": f"<TrainingCenterDatabase><Activities><Activity>{TCX_LAPS}</Activity></Activities></TrainingCenterDatabase>",
    "geojson with a fourth number": collection(feature("LineString", WITH_UNIX_MS)),
    "geojson with coordTimes": collection(feature("MultiLineString", [POINTS[:1], POINTS[1:]], coordTimes=ISO_TIMES)),
    "geojson points": collection(
        *(feature("Point", xy, time=time) for xy, time in zip(POINTS, ISO_TIMES, strict=True))
    ),
    "table": "Timestamp,Latitude,Longitude\n" + each("{iso},{lat},{lon}\n"),
    "table of Unix times": "lng\tlat\tts\n" + each("{lon}\t{lat}\t{unix}\n"),
    "table that says UTC": "GPS Time (UTC),GPS_Lat,GPS_Lon\n" + each("{time:%d %b %Y %H:%M:%S},{lat},{lon}\n"),
    "table of WKT": "time,WKT\n" + each("{iso},POINT ({lon} {lat})\n"),
}
LOCAL = {
    "German": "Fahrtenbuch\n\nDatum;Uhrzeit;Breite;Länge\n"
    + each("{time:%d.%m.%Y;%H:%M:%S};{lat};{lon}\n").replace(".00", ",00"),
    "American": "Date/Time,Position\n" + each('{time:%m/%d/%Y %I:%M:%S %p},"{lat}, {lon}"\n'),
    "hemispheres": "time,lat [deg],lon [deg]\n" + each("{time:%Y-%m-%d %H:%M:%S},{lat}° N,{lon}° E\n"),
}


def read(tmp_path, content, name="track.dat"):
    path = tmp_path / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    (file,) = read_tracks(path)
    return file


def assert_is_the_track(file, times):
    (recording,) = file.recordings
    assert [(fix.lon, fix.lat) for fix in recording.fixes] == [approx(point) for point in POINTS]
    assert [fix.time for fix in recording.fixes] == times
    assert (file.marks, file.unread) == ([], [])


@pytest.mark.parametrize("kind", IN_UTC)
def test_a_format_is_told_by_its_content(tmp_path, kind):
    assert_is_the_track(read(tmp_path, IN_UTC[kind]), TIMES)


@pytest.mark.parametrize("kind", LOCAL)
def test_a_table_is_read_as_people_save_it(tmp_path, kind):
    assert_is_the_track(read(tmp_path, LOCAL[kind]), LOCAL_TIMES)


def test_gpx_is_read_as_gpxpy_reads_it(town_files):
    text = (town_files / "track.gpx").read_text()
    (file,) = read_sent_tracks("track.gpx", text.encode("utf-16"))
    expected = [(point.longitude, point.latitude) for point in gpxpy.parse(text).walk(only_points=True)]
    assert [(fix.lon, fix.lat) for fix in file.recordings[0].fixes] == expected


def test_packed_files_workbooks_and_gis_files(tmp_path):
    assert_is_the_track(read(tmp_path, gzip.compress(GPX.encode())), TIMES)
    with zipfile.ZipFile(tmp_path / "track.kmz", "w") as archive:
        archive.writestr("doc.kml", KML)
        archive.writestr("files/icon.png", "a picture")
    book = openpyxl.Workbook()
    for row in [("time", "lon", "lat"), *((time, *point) for time, point in zip(LOCAL_TIMES, POINTS, strict=True))]:
        book.active.append(row)
    book.save(tmp_path / "track.xlsx")
    line = geopandas.GeoSeries([shapely.LineString(POINTS)], crs=4326).to_crs(28992)
    line.to_file(tmp_path / "track.gpkg")
    line.to_file(tmp_path / "track.geojson")
    for ending, times in {"kmz": TIMES, "xlsx": LOCAL_TIMES, "gpkg": [None] * 3, "geojson": [None] * 3}.items():
        assert_is_the_track(read_tracks(tmp_path / f"track.{ending}")[0], times)


def test_a_garmin_route_follows_its_extension_points(tmp_path):
    shaping = '<extensions><gpxx:RoutePointExtension><gpxx:rpt lat="52.002" lon="5.002"/></gpxx:RoutePointExtension></extensions>'  # noqa: E501
    route = f'<gpx><rte><rtept lat="52.001" lon="5.001">{shaping}</rtept><rtept lat="52.003" lon="5.003"/></rte></gpx>'
    assert_is_the_track(read(tmp_path, route), [None] * 3)


def test_a_table_has_a_track_for_each_vehicle_and_a_bad_cell_costs_one_point(tmp_path):
    rows = each("AB-12,{iso},{lat},{lon}\n7.0,{iso},{lat},{lon}\n") + "AB-12,soon,n/a,5\n"
    file = read(tmp_path, "Licence plate,time,lat,lon\n" + rows, "may.csv")
    found = [(recording.name, recording.vehicle, len(recording.fixes)) for recording in file.recordings]
    assert found == [("may.csv: AB-12", "AB-12", 4), ("may.csv: 7", "7", 3)]


def test_a_vehicle_that_heads_a_block_holds_for_its_rows_and_serial_days_are_times(tmp_path):
    block = "{},46467.5,52,5\n,46467.51,52,5.1\n,46467.52,52,5.2\n"
    file = read(tmp_path, "unit,time,lat,lon\n" + block.format("A\xa01") + block.format("B"))
    assert [(recording.vehicle, len(recording.fixes)) for recording in file.recordings] == [("A 1", 3), ("B", 3)]
    assert file.recordings[0].fixes[0].time == datetime(2027, 3, 21, 12)


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (GPX.removesuffix("</trkseg></trk></gpx>") + '<trkpt lat="5', "cut off"),
        (GPX + GPX, "cut off or damaged"),
        (GPX.replace("</gpx>", f"{GPX_POINTS}</gpx>"), "3 of its points stand outside"),
        (KML.replace("</Doc", "<NetworkLink><Link><href>more.kml</href></Link></NetworkLink></Doc"), "more.kml"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, content, says):
    file = read(tmp_path, content)
    assert len(file.recordings[0].fixes) == 3
    assert says in file.unread[0]


@pytest.mark.parametrize(
    ("name", "content", "says"),
    [
        ("ride.bin", b"\x0e\x10\x43\x08\0\0\0\0.FIT\0\0\x40", "a Garmin FIT file"),
        ("log.txt", "$GPRMC,100000,A,5200.0,N,00500.0,E,0,0,010327,,*11\n" * 3, "an NMEA log"),
        ("route.itn", "500000|5200000|Start|4|\n", "a TomTom itinerary"),
        ("feed.xml", "<rss><item/></rss>", "XML of the kind <rss>"),
        ("history.json", '{"locations": []}', "another kind than GeoJSON"),
        ("blob", bytes(range(256)), "a format that routerisk does not read"),
        ("trips.csv", "from,to\nA,B\n", "seems to name from, to"),
    ],
)
def test_another_format_is_named_with_those_that_are_read(tmp_path, name, content, says):
    with pytest.raises(InputError, match=f"{name} .*{says}.* GPX, KML, KMZ, TCX and GeoJSON") as refusal:
        read(tmp_path, content, name)
    assert "damaged" not in str(refusal.value)


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (GPX.replace("<gpx", '<!DOCTYPE gpx [<!ENTITY a "b">]><gpx'), "declares an XML entity"),
        ("time,lat,lon\n" + each("01/03/2027 10:00,{lat},{lon}\n"), 'row 2, column "time".* day or the month'),
        ("time,lat,lon\n" + each("morning,{lat},{lon}\n"), '"morning" is no date and time'),
    ],
)
def test_a_refusal_names_the_file_and_the_fault(tmp_path, content, says):
    with pytest.raises(InputError, match=rf"track\.dat.*{says}"):
        read(tmp_path, content)

"""A table that is not Unicode is read by the map's names, its country or its letters. In doubt, the user is asked."""

# ruff: noqa: RUF001

import json

import pytest
from routerisk.api.app import create_app

import routerisk
from routerisk import InputError
from routerisk.builder.map_reading import beside_names
from routerisk.errors import unmatched_in
from routerisk.io.reading import with_encoding
from routerisk.io.table import read_table
from routerisk.io.text import read_toml
from routerisk.parameters import Parameters
from tests.helpers.drawing import Sketch

PARAMETERS = Parameters()
NAMES = [
    ("CZ", "cp1250", ["Křižíkova", "Průmyslová"]),
    ("CZ", "cp1250", ["Přemyslova"]),
    ("PL", "cp1250", ["Łódzka", "Świętokrzyska"]),
    ("GR", "cp1253", ["Αθηνών"]),
    ("TR", "cp1254", ["Bağdat Caddesi", "İnönü"]),
    ("BG", "cp1251", ["Цар Освободител", "Рила"]),
    ("LT", "cp1257", ["Žirmūnų"]),
    ("IS", "cp1252", ["Þórsgata", "Suðurgata"]),
    ("JP", "cp932", ["中央通"]),
]


def save(folder, names, encoding):
    path = folder / "table.csv"
    path.write_bytes("\r\n".join(["road;GF3", *(f"{name};1" for name in names)]).encode(encoding))
    return path


def roads(path):
    return read_table(path, ["road"]).texts("road")


@pytest.mark.parametrize(("country", "encoding", "names"), NAMES)
def test_the_country_settles_it(tmp_path, country, encoding, names):
    with beside_names(tuple, country, PARAMETERS):
        assert roads(save(tmp_path, names, encoding)) == names


@pytest.mark.parametrize(
    ("encoding", "names"), [*(case[1:] for case in NAMES[:-1]), ("iso8859-2", ["Śląska"]), ("cp852", ["Křižíkova"])]
)
def test_the_maps_names_settle_it_in_any_country(tmp_path, encoding, names):
    with beside_names(lambda: [name.upper() for name in names], "DE", PARAMETERS):
        assert roads(save(tmp_path, names, encoding)) == names


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Århusvej", "Søndergade"]),
        ("cp1252", ["Västra vägen", "Rue de l’Église", "Peñón", "São João", "5 m³ – 20 °C"]),
        ("cp1250", ["Łódzka", "Świętokrzyska"]),
        ("cp1251", ["Витоша", "Цар Освободител"]),
    ],
)
def test_with_no_map_the_letters_may_settle_it(tmp_path, encoding, names):
    assert roads(save(tmp_path, names, encoding)) == names


def test_western_words_are_not_garbled_in_a_country_with_another_script(tmp_path):
    with beside_names(tuple, "BG", PARAMETERS):
        assert roads(save(tmp_path, ["Café Müller"], "cp1252")) == ["Café Müller"]


def test_in_doubt_the_user_is_asked_and_may_answer(tmp_path):
    path = save(tmp_path, ["Αθηνών"], "cp1253")
    with pytest.raises(InputError, match=r'in doubt.*"Αθηνών" in windows-1253.*encoding=') as raised:
        roads(path)
    assert ("windows-1253", "Αθηνών") in [(one.value, one.sample) for one in unmatched_in(raised.value)[0].candidates]
    with with_encoding("1253"):
        assert roads(path) == ["Αθηνών"]
    (tmp_path / "table.csv.choices.toml").write_text('encoding = "windows-1253"')
    assert roads(path) == ["Αθηνών"]


def test_a_named_encoding_leaves_unicode_alone_and_must_exist(tmp_path):
    with with_encoding("windows-1250"):
        assert roads(save(tmp_path, ["Αθηνών"], "utf-8")) == ["Αθηνών"]
    with with_encoding("utf-8"), pytest.raises(InputError, match="line 2: this is not utf-8"):
        roads(save(tmp_path, ["Αθηνών"], "cp1253"))
    for name in ("klingon", "base64", "rot13", ""):
        with pytest.raises(InputError, match="is no known encoding"):
            with_encoding(name)


def test_a_study_file_is_read_in_the_encoding_that_it_names(tmp_path):
    (tmp_path / "study.toml").write_bytes('name = "Αθηνών"\nencoding = "cp1253"'.encode("cp1253"))
    assert read_toml(tmp_path / "study.toml")["name"] == "Αθηνών"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("greek")
    sketch = Sketch()
    sketch.road([(0, 0), (400, 0)], "name=Αθηνών")
    sketch.road([(400, 0), (800, 0)], "name=Ερμού")
    flows = save(folder, ["Αθηνών"], "cp1253")
    return routerisk.build(sketch.save(folder / "map.osm"), folder / "study", flows=flows, nature=False)


def test_a_build_says_how_it_read_a_table(study):
    assert "Its text is read as windows-1253." in study.summary.inputs["flows"].read


def test_an_open_study_settles_its_trips_and_each_interface_takes_an_encoding(study, tmp_path, cli):
    trips = tmp_path / "trips.csv"
    trips.write_bytes("from;to;cargo;objective\nΑθηνών;Ερμού;UN1203;fastest".encode("cp1253"))
    assert study.batch(trips).routed == 1

    trips.write_bytes("trip;from;to;cargo\nΒόλος;1;2;UN1203".encode("mac-greek"))
    assert routerisk.open_study(study.folder, encoding="mac-greek").batch(trips).trips[0].trip == "Βόλος"
    run = cli("batch", study.folder, trips, "--encoding", "mac-greek", "--json")
    assert json.loads(run.out)["trips"][0]["trip"] == "Βόλος"
    places = "name;lat;lon\nΒόλος;1;2".encode("mac-greek")
    reply = create_app(study).test_client().post("/api/v1/tables/places?encoding=mac-greek", data=places)
    assert list(reply.json["places"]) == ["Βόλος"]

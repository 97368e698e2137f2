"""The typed models of the criteria files, a user's changes to them, and the numbers that a study keeps."""

import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from routerisk import InputError
from routerisk.parameters import Parameters, shipped_names

LINES = [{"limit": 1e-6, "above": "intolerable"}]
OWN_SET = {"individual": {"lines": LINES, "source": "Our bylaw"}, "societal": {"slope": 2, "lines": LINES}}
OWN_NUMBER = {"name": "Ours", "labels": ["3"], "tunnel_code": "D/E", "risk_model": "flammable-liquid"}


def from_user(name, content):
    return Parameters.from_tables({Path(f"{name}.toml"): content})


@pytest.fixture
def tables():
    return json.loads(json.dumps(Parameters().as_tables()))


@pytest.mark.parametrize("name", shipped_names())
def test_every_shipped_file_validates_and_survives_storing_and_pickling(name, tables):
    file = getattr(Parameters(), name.replace("-", "_"))
    assert file.sources() or file.assumptions()
    assert Parameters.from_stored(tables).file(name) == file
    assert pickle.loads(pickle.dumps(file)) == file


def test_a_pickle_is_the_same_in_every_process_whatever_was_asked():
    script = "import pickle; from routerisk.parameters import Parameters; p = Parameters(); t = p.population; {}"
    script += "; print(pickle.dumps((p, t)).hex())"
    pickles = {
        subprocess.check_output([sys.executable, "-c", script.format(asked)], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed, asked in (("1", "p.rail"), ("2", "t.assumptions()"))
    }
    assert len(pickles) == 1


def test_entries_keep_file_order_and_hold_their_notes_apart():
    classes = Parameters().weather.classes
    assert list(classes) == ["B3", "D1.5", "D5", "D9", "E5", "F1.5"]
    assert "Pasquill" in classes.unit
    assert list(Parameters().rbm2.event_tree["toxic-gas"].scenarios) == ["toxic-instant", "toxic-continuous"]


def test_assumptions_name_their_place_and_can_leave_out_a_table():
    parameters = from_user("rbm2", {"road_class": {"rural": {"accident_rate": 1}}})
    note = "The user changed accident_rate in rbm2.toml, and gave no source. (rbm2.toml, road_class.rural)"
    assert parameters.rbm2.road_class["rural"].assumptions() == [note]
    assert note in parameters.rbm2.assumptions()
    assert note not in parameters.rbm2.assumptions(without=("road_class",))


def test_a_misspelt_key_fails_in_changes_that_no_file_check_has_seen():
    with pytest.raises(InputError, match=r'rbm2.toml, lethality.laest: unknown field. Did you mean "least"'):
        Parameters({"rbm2": {"lethality": {"laest": 0.1}}}).file("rbm2")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("substances", {"ours": {"boiling_pont_k": 300}}, 'ours.boiling_pont_k: .* "boiling_point_k"'),
        ("un-numbers", {"UN9999": OWN_NUMBER | {"water_poluting": False}}, 'UN9999.water_poluting: .*"water_polluting'),
        ("un-numbers", {"UN9999": {"name": "Ours"}}, "UN9999.labels: it is missing"),
        (
            "biotra",
            {"cargo": {"ours": {"substance": "tnt", "tank": "none", "scenarios": {}}}},
            ".*scenarios: it is empty",
        ),
        ("rbm2", {"footprint": {"bleve": {"shape": "cube"}}}, 'footprint.bleve: "cube" is no footprint shape'),
        ("acceptance", {"sweeden": {"individual": {}}}, 'sweeden: unknown key. Did you mean "sweden"'),
        ("acceptance", {"riktsam": OWN_SET}, "riktsam: that name is taken"),
        ("acceptance", {"ours": OWN_SET | {"societal": {"slope": -1, "lines": LINES}}}, "ours.societal.slope: .* 0"),
        ("acceptance", {"ours": OWN_SET | {"individual": {"lines": []}}}, "ours.individual.lines: it is empty"),
    ],
)
def test_a_users_faulty_file_fails_when_it_is_loaded(name, content, message):
    with pytest.raises(InputError, match=f"{name}.toml, {message}"):
        from_user(name, content)


def test_a_user_adds_a_criteria_set():
    acceptance = from_user("acceptance", {"ours": OWN_SET}).acceptance
    assert list(acceptance) == [*Parameters().acceptance, "ours"]
    assert acceptance["ours"].societal.from_fatalities == 1
    assert acceptance["ours"].sources() == ["Our bylaw"]
    assert "The user added ours.societal" in acceptance["ours"].assumptions()[0]


def test_a_users_un_number_may_have_columns_of_its_own():
    entry = from_user("un-numbers", {"UN9999": OWN_NUMBER | {"packing_group": "II", "class": 3}}).un_numbers["UN9999"]
    assert entry.water_polluting


def test_a_study_gains_no_entry_and_no_value_that_was_installed_later(tables):
    del tables["acceptance"]["netherlands"]
    del tables["cargo"]["cargo"]["oxidiser"]
    del tables["rbm2"]["event_tree"]["flammable-gas"]["bleve"]
    del tables["rail"]["cargo"]["flammable-gas"]["scenarios"]["bleve"]["power"]
    tables["rbm2"]["lethality"]["least"] = 0.5
    assert Parameters.from_stored(tables).as_tables() == tables
    assert list(Parameters.from_stored(tables).acceptance) == ["sweden", "switzerland", "united-kingdom"]


def test_a_study_takes_missing_files_fields_and_un_numbers_from_the_product(tables):
    del tables["routing"]
    del tables["rbm2"]["footprint"]["mass-explosion"]["indoor"]
    del tables["un-numbers"]["UN1203"]
    tables["un-numbers"]["UN0081"]["name"] = "As it was"
    frozen = Parameters.from_stored(tables)
    assert frozen.routing == Parameters().routing
    assert frozen.rbm2.footprint["mass-explosion"].indoor == 0.17
    assert "UN1203" in frozen.un_numbers
    assert frozen.un_numbers["UN0081"].name == "As it was"


def test_a_study_opens_with_keys_that_the_models_have_lost(tables):
    tables["gone"] = {"key": 1}
    tables["rbm2"]["gone"] = {"key": 1}
    tables["rbm2"]["event_tree"]["explosive"]["gone"] = 1
    tables["flows"]["gone"] = {"key": 1}
    tables["acceptance"]["sweden"]["individual"]["lines"][0]["gone"] = 1
    tables["un-numbers"]["UN9999"] = {"name": "Faulty, and never used"}
    assert Parameters.from_stored(tables).as_tables() == Parameters().as_tables()


def test_changes_are_laid_over_a_studys_numbers(tables):
    del tables["rbm2"]["road_class"]["motorway"]
    del tables["rbm2"]["road_class"]["rural"]
    tables["rbm2"]["lethality"]["least"] = 0.5
    changes = from_user("rbm2", {"road_class": {"rural": {"accident_rate": 1e-6}}})
    rbm2 = Parameters.from_stored(tables).changed_by(changes).rbm2
    assert rbm2.lethality.least == 0.5
    assert list(rbm2.road_class) == ["built-up", "rural"]
    assert rbm2.road_class["rural"].accident_rate == 1e-6
    assert rbm2.road_class["rural"].outflow["pressurised"] == 0.034

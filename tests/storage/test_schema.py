"""The study format can grow: studies of every format outlive new criteria sets, numbers and stored fields."""

import dataclasses
import json

import numpy as np
import pytest

import routerisk
from routerisk import InputError
from routerisk.network.graph.segments import Segments
from routerisk.parameters import Parameters
from routerisk.storage import schema
from routerisk.storage.axes import ENGINE_LABELS, NEIGHBOURS
from routerisk.storage.fields import ArrayField, NotStored, Table, ValueField
from routerisk.storage.tables import describe_table, read_table, write_table
from tests.helpers.stored import unpack

FLEMISH = """
[flanders.individual]
unit = "per year"
assumed = "A line for this test."
lines = [{ limit = 1e-9, above = "alarp" }]

[flanders.societal]
unit = "per year and km"
assumed = "A line for this test."
slope = 2
lines = [{ limit = 1e-12, above = "intolerable" }]
"""


@dataclasses.dataclass(frozen=True, eq=False)
class SegmentsWithCamber(Segments):
    camber: np.ndarray = None


@pytest.fixture(scope="module")
def stored_files(tmp_path_factory):
    """A study of each format, from the same inputs."""
    folder = tmp_path_factory.mktemp("formats")
    unpack("format-1", folder).rename(folder / "format-1")
    routerisk.build(folder / "study.toml", folder / "format-2")
    return folder


def add_a_stored_field(monkeypatch):
    camber = ArrayField("camber", "Its camber.", ("segment",), added_for="the cambers of the roads")
    tables = [
        dataclasses.replace(table, python_type=SegmentsWithCamber, fields=[*table.fields, camber])
        if table.python_type is Segments
        else table
        for table in schema.NETWORK_TABLES
    ]
    monkeypatch.setattr(schema, "NETWORK_TABLES", tables)


def answers_of(study, files):
    recorded = json.loads((files / "answers.json").read_text())
    return [
        study.summary,
        study.hotspots(),
        study.inspect(*recorded["point"]),
        study.route(*recorded["routes"][0]["ends"], "UN1978"),
        study.whatif(files / "changes.toml"),
        study.choices,
    ]


@pytest.mark.parametrize("name", ["format-1", "format-2"])
def test_a_study_outlives_a_new_criteria_set_and_a_new_stored_field(name, stored_files, install_criteria, monkeypatch):
    before = answers_of(routerisk.open_study(stored_files / name), stored_files)
    install_criteria("acceptance", lambda text: text + FLEMISH)
    install_criteria("rbm2", lambda text: text.replace("accident_rate = 3.6e-7", "accident_rate = 9e-7"))
    add_a_stored_field(monkeypatch)
    assert "flanders" in Parameters().acceptance
    assert Parameters().rbm2.road_class["rural"].accident_rate == 9e-7

    study = routerisk.open_study(stored_files / name)
    assert answers_of(study, stored_files) == before
    with pytest.raises(InputError, match=r"lacks the cambers of the roads\. Rebuild it"):
        np.mean(study._data.network("road").segments.camber)


def test_a_changed_copy_lacks_what_its_original_lacks(stored_files, monkeypatch, tmp_path):
    add_a_stored_field(monkeypatch)
    routerisk.open_study(stored_files / "format-1").whatif(stored_files / "changes.toml", save=tmp_path / "copy")
    copy = routerisk.open_study(tmp_path / "copy")
    assert copy.hotspots().hotspots
    assert isinstance(copy._data.network("road").segments.camber, NotStored)


def test_a_new_study_is_judged_by_a_new_criteria_set(stored_files, install_criteria, tmp_path):
    install_criteria("acceptance", lambda text: FLEMISH + text)
    verdicts = routerisk.build(stored_files / "study.toml", tmp_path / "new").hotspots().hotspots[0].verdicts
    earlier = routerisk.open_study(stored_files / "format-2").hotspots().hotspots[0].verdicts
    assert verdicts == {"flanders": "intolerable", **earlier}


def test_a_study_keeps_even_the_numbers_that_only_its_routes_read(stored_files, install_criteria):
    study = routerisk.open_study(stored_files / "format-2")
    confidence = study._data.parameters.routing.cvar.confidence
    install_criteria("routing", lambda text: text.replace(f"confidence = {confidence}", "confidence = 0.5"))
    assert Parameters().routing.cvar.confidence == 0.5
    assert routerisk.open_study(stored_files / "format-2")._data.parameters.routing.cvar.confidence == confidence


@pytest.mark.parametrize("table", schema.ALL_TABLES, ids=lambda table: table.name)
def test_the_schema_lists_every_field_of_a_stored_class(table):
    in_python = [field.name for field in dataclasses.fields(table.python_type)]
    assert sorted(field.python_name for field in table.fields) == sorted(in_python)


def test_an_axis_has_one_length_throughout_a_mode(town_folder):
    """An axis with labels is as long as they are, and a table's row index is as long as its axes multiply to."""
    for mode in ("road", "rail", "waterway", "pipeline"):
        lengths = {}
        row_indices = []
        for folder in sorted((town_folder / mode).iterdir()):
            table = describe_table(folder)
            for axis, labels in table.labels.items():
                assert lengths.setdefault(axis, len(labels)) == len(labels), (folder, axis)
            for array in table.arrays.values():
                shape = np.load(array.file, mmap_mode="r").shape
                if array.rows:
                    row_indices.append((array, shape[0]))
                    continue
                for axis, length in zip(array.axes, shape, strict=True):
                    assert lengths.setdefault(axis, length) == length, (array.file, axis)
        lengths["rank"] = lengths["node"]
        for array, length in row_indices:
            assert length == np.prod([lengths[axis] for axis in array.rows]) + 1, array.file


@dataclasses.dataclass
class Example:
    fatalities: np.ndarray
    kind: np.ndarray


def example_table(axes, only, kinds, *more):
    fields = [
        ArrayField("deaths", "", axes, only, attribute="fatalities"),
        ArrayField("kind", "", ("segment",), codes=kinds),
    ]
    return Table("example", "", Example, [*fields, *more])


def test_arrays_are_read_by_the_names_of_their_axes_labels_and_codes(tmp_path):
    """Another version may store more groups, other orders, and fields that this one does not know."""
    stored = Example(np.arange(12.0).reshape(3, 2, 2), np.array([0, 1, 0]))
    stored.comment = "A later field."
    written = example_table(("segment", "period", "group"), {}, ("ferry", "street"), ValueField("comment", ""))
    labels = {"period": ["night", "day"], "group": ["road_users", "neighbours"]}
    write_table(written, stored, labels, tmp_path / "example")

    expected = example_table(("group", "period", "segment"), NEIGHBOURS, ("motorway", "street", "ferry"))
    example = read_table(expected, describe_table(tmp_path / "example"))
    assert example.fatalities.tolist() == [[3, 7, 11], [1, 5, 9]]
    assert example.kind.tolist() == [2, 1, 2]


def test_a_group_that_a_study_did_not_count_says_to_rebuild(tmp_path):
    axes = ("group", "period", "segment")
    stored = Example(np.ones((2, 3)), np.zeros(3, int))
    write_table(example_table(axes, NEIGHBOURS, ("street",)), stored, ENGINE_LABELS, tmp_path / "example")
    example = read_table(
        example_table(axes, {"group": "road_users"}, ("street",)), describe_table(tmp_path / "example")
    )
    assert example.kind.tolist() == [0, 0, 0]
    with pytest.raises(InputError, match=r"lacks figures for the group “road_users”\. Rebuild"):
        example.fatalities.sum()


def test_a_study_that_lacks_a_field_of_every_study_is_damaged(stored_files, monkeypatch):
    grid = dataclasses.replace(schema.GRID_TABLE, fields=[ValueField("height_m", "")])
    monkeypatch.setattr(schema, "GRID_TABLE", grid)
    with pytest.raises(InputError, match="is damaged: its table grid lacks height_m"):
        routerisk.open_study(stored_files / "format-2")

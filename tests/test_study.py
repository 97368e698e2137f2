"""A study's answers cannot be used to change it, and the Python interface is fully documented."""

import contextlib
import inspect
import re

import networkx
import numpy as np
import pandas
import pytest
from pydantic import BaseModel

import routerisk
from routerisk import Study
from routerisk.arguments import BuildOptions

START = (54.5, 3.947)
END = (54.4843, 4.0262)
TRIP = {"from": START, "to": END, "load": [{"cargo": "UN1978"}]}
YEARLY_TRIPS = [TRIP | {"trips_per_year": 100}]
CHANGES = {"close": [{"road": "Market Place"}]}
TRACK = {"coordinates": [(3.95, 54.5), (3.96, 54.5)]}
PLOT = {
    "type": "Feature",
    "properties": {"indoor_day": 300, "indoor_night": 600},
    "geometry": {
        "type": "Polygon",
        "coordinates": [[[4.0298, 54.4997], [4.0335, 54.4997], [4.0335, 54.4975], [4.0298, 54.4997]]],
    },
}
LAYERS = ("segments", "contours", "hotspots", "people", "places", "nature", "zones")
UNCHANGEABLE_ANSWERS = {"folder", "tile", "layer", "export_decision"}
"""These members give a path, bytes, text and nothing."""


def ask_everything(study, scratch):
    """Return the answers of each member of a study, by the member's name."""
    inspection = study.inspect(54.5, 4.0008)
    return {
        "summary": study.summary,
        "choices": study.choices,
        "route": [study.route(START, END, cargo, alternatives=1) for cargo in ("UN1203", "UN1005", "toxic-gas")],
        "round": study.round([{"at": END}], START, "UN1203"),
        "best_hour": study.best_hour(START, END, "UN1203", depart="2027-03-01T08:00"),
        "best_round_hour": study.best_round_hour([{"at": END}], START, "UN1203", depart="2027-03-01T08:00"),
        "compare": study.compare(START, END, "UN1978", 10_000),
        "score": study.score([TRACK], "UN1203"),
        "batch": study.batch([TRIP, {}]),
        "hotspots": [study.hotspots(3, by) for by in ("qra", "transport", "trans", "environment")],
        "zones": study.zones(),
        "recommend": [study.recommend(YEARLY_TRIPS), study.recommend(YEARLY_TRIPS, closures=1)],
        "whatif": [study.whatif(CHANGES), study.whatif(CHANGES, YEARLY_TRIPS)],
        "tunnel": study.tunnel(),
        "inspect": inspection,
        "site": study.site({"study": True, "areas": PLOT}),
        "segment": [study.segment(segment_id) for segment_id in (0, inspection.segment.id, study.summary.segments - 1)],
        "footprint": study.footprint(inspection.segment.id, "bleve"),
        "search": study.search("road"),
        "export": study.export(scratch / "segments.csv"),
        "to_geodataframe": [study.to_geodataframe(layer) for layer in LAYERS],
        "to_networkx": [study.to_networkx(), study.to_networkx("UN1203")],
    }


def snapshot(value):
    """Return all that a value holds, hidden fields too, as plain data that shares nothing with it."""
    match value:
        case BaseModel():
            return snapshot(vars(value))
        case pandas.DataFrame():
            return [value.to_csv(), snapshot(value.attrs)]
        case networkx.Graph():
            return snapshot([value.graph, list(value.nodes(data=True)), list(value.edges(data=True))])
        case dict():
            return {key: snapshot(item) for key, item in value.items()}
        case list() | tuple():
            return [snapshot(item) for item in value]
    return repr(value)


def spoil(value):
    """Change in place everything that can be reached from a value and can be changed."""
    match value:
        case BaseModel():
            spoil(list(vars(value).values()))
            if not value.model_config.get("frozen"):
                for name in type(value).model_fields:
                    setattr(value, name, None)
        case pandas.DataFrame():
            spoil(value.attrs)
            spoil([np.asarray(column.array) for _, column in value.items()])
        case networkx.Graph():
            spoil(value.graph)
            spoil([attributes for _, attributes in value.nodes(data=True)])
            spoil([attributes for _, _, attributes in value.edges(data=True)])
        case np.ndarray():
            with contextlib.suppress(ValueError):  # An array that is read-only is safe.
                value[...] = np.zeros_like(value)
        case dict():
            spoil(list(value.values()))
            value.clear()
            value["spoilt"] = None
        case list():
            spoil(tuple(value))
            value[:] = ["spoilt"]
        case tuple():
            for item in value:
                spoil(item)


def public_members():
    return {name: member for name, member in vars(Study).items() if not name.startswith("_")}


def test_changing_every_answer_changes_no_later_one(town_files, tmp_path):
    # With no flows or weather, the study has notices of its own to share.
    study = routerisk.build(town_files / "town.osm", tmp_path / "study")
    answers = ask_everything(study, tmp_path)
    assert answers.keys() | UNCHANGEABLE_ANSWERS == public_members().keys()
    expected = snapshot(answers)

    spoil(answers)
    later = snapshot(ask_everything(study, tmp_path))
    assert [name for name in expected if later[name] != expected[name]] == []


def public_callables():
    functions = [getattr(routerisk, name) for name in routerisk.__all__]
    members = [member.fget if isinstance(member, property) else member for member in public_members().values()]
    return [Study, *filter(inspect.isfunction, functions), *members]


@pytest.mark.parametrize("function", public_callables(), ids=lambda function: function.__qualname__)
def test_a_public_function_documents_its_parameters_and_its_result(function):
    docstring = inspect.getdoc(function)
    signature = inspect.signature(function)
    parameters = [name for name in signature.parameters if name != "self"]
    arguments_section = docstring.partition("Args:\n")[2].partition("\n\n")[0]
    assert re.findall(r"^    \**(\w+): ", arguments_section, re.MULTILINE) == parameters
    assert ("Returns:" in docstring) == (signature.return_annotation is not None)
    assert ("Raises:" in docstring) == bool(parameters)


def test_every_build_option_is_documented():
    assert re.findall(r"^    (\w+): ", inspect.getdoc(BuildOptions), re.MULTILINE) == list(BuildOptions.__annotations__)

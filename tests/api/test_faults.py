"""A refusal gives the faulty field's place as data, and a text that names no field."""

import pytest
from routerisk.api.app import create_app

TRIP = {"from": "54.5,3.947", "to": "54.4843,4.0262", "load": [{"cargo": "UN1203"}]}


@pytest.mark.parametrize(
    ("path", "body", "field", "opening"),
    [
        ("routes", {**TRIP, "vehicle": {"height_m": 40}}, "vehicle.height_m", "Input should be less"),
        ("routes", {**TRIP, "load": [{"cargo": "UN1203"}, {"cargo": "soup"}]}, "load.1.cargo", ""),
        ("routes", {**TRIP, "via": ["Nowhere Lane"]}, "via.0", '"Nowhere Lane" is not on the map.'),
        ("routes", {**TRIP, "to": TRIP["from"]}, "to", "It falls on the same spot"),
        ("routes", {**TRIP, "mode": "pipeline"}, "mode", "A pipeline has no route"),
        ("whatifs", {"changes": {"close": [{"segments": [275], "hours": "x"}]}}, "changes.close.0.hours", '"x" cannot'),
    ],
)
def test_a_refusal_places_its_fault(town, path, body, field, opening):
    problem = create_app(town).test_client().post(f"/api/v1/{path}", json=body).json
    (fault,) = problem["faults"]
    assert fault["field"] == field
    assert fault["text"].startswith(opening)
    assert fault["text"].lower() in problem["detail"].lower()

"""These calls give a form what it needs: tables as requests take them, and the values that it may offer."""

import pytest
from routerisk.api.app import create_app

MARKET = {"lat": 54.5, "lon": 4.0008}


@pytest.fixture(scope="module")
def client(town):
    return create_app(town).test_client()


def upload(client, kind, text):
    query = {"name": "mine.csv"}
    return client.post(f"/api/v1/tables/{kind}", query_string=query, data=text, content_type="application/octet-stream")


def test_a_table_of_stops_is_read_as_a_round_takes_it(client):
    stops = upload(client, "stops", "name;address;amount_t;opens\nKiosk;Station Street;2,5;7.30\n").json["stops"]
    answer = client.post("/api/v1/rounds", json={"depot": "Depot Road", "load": [{"cargo": "UN1203"}], "stops": stops})
    served = answer.json["stops"][0]
    assert (served["name"], served["unload_t"], served["opens"]) == ("Kiosk", 2.5, "07:30:00")


@pytest.mark.parametrize(
    ("kind", "text"),
    [("stops", "at,opens\nStation Street,dawn\n"), ("batch", "from,to,cargo,height_m\nA,B,UN1203,tall\n")],
)
def test_a_faulty_cell_is_refused_under_the_clients_name_for_the_file(client, kind, text):
    answer = upload(client, kind, text)
    assert answer.status_code == 400
    assert answer.json["detail"].startswith("mine.csv")


@pytest.mark.parametrize(
    ("call", "body", "field"),
    [
        ("tunnels", {"tunnel": "way/1234567"}, "tunnel"),
        ("rounds", {"depot": "Nowhere Lane", "load": [{"cargo": "UN1203"}], "stops": [{"at": MARKET}]}, "depot"),
        ("rounds", {"depot": MARKET, "load": [{"cargo": "UN1203"}], "stops": [{"at": "Nowhere Lane"}]}, "stops.0.at"),
    ],
)
def test_a_refusal_names_its_field(client, call, body, field):
    assert [fault["field"] for fault in client.post(f"/api/v1/{call}", json=body).json["faults"]] == [field]


def test_a_change_takes_the_road_that_a_profile_names_and_the_classes_that_are_offered(client):
    road = client.get("/api/v1/inspect", query_string=MARKET).json["segment"]["whole_road"]
    meaning = client.get("/api/v1/choices").json["trans_criteria"]["road"]["road_quality"]["D"]
    changes = {"trans": [{"road": road, "criterion": "road_quality", "class": "D"}]}
    description = client.post("/api/v1/whatifs", json={"changes": changes}).json["changes"][0]["description"]
    assert road in description
    assert meaning in description

"""Studies are listed, made, built, renamed, exported and deleted through the application's calls."""

import io
import shutil
import weakref
import zipfile

from routerisk.api.app import create_app
from routerisk.api.application import open_studies

import routerisk
from tests.helpers.application import application
from tests.helpers.map_servers import map_servers
from tests.helpers.stored import fingerprint, unpack
from tests.helpers.wording import FLAG_OR_KEYWORD

FLOWS = "road,flammable-gas\nN7,100\n"


def test_an_empty_folder_gets_a_study_that_is_cancelled_stopped_and_built(tmp_path, map_content):
    folder = tmp_path / "not" / "there"
    with application(folder) as user:
        assert user.ask("GET", "")["studies"] == []
        assert user.send("GET", "/").status_code == 200
        name = user.new_study("Åby, north", map_content)
        assert name == "aby-north"
        assert user.send("GET", f"/studies/{name}/api/v1/study").json["code"] == "not_built"
        assert user.ask("POST", f"{name}/build", {})["build"]["state"] == "running"
        assert user.send("POST", f"{name}/build", {}).status_code == 409
        assert user.ask("DELETE", f"{name}/build")["build"]["state"] == "cancelled"
        user.ask("POST", f"{name}/build", {})

    with application(folder) as user:
        assert user.ask("GET", name)["build"]["state"] == "stopped"
        user.ask("POST", f"{name}/build", {})
        user.upload(name, "flows", "flows.csv", FLOWS)
        entry = user.wait(name)
        assert (entry["state"], entry["build"]["state"]) == ("ready", "done")
        assert "Reading the map" in entry["build"]["stages_done"]
        # The file came after the build had started, so the study lacks it and says so.
        assert entry["built"]["flows_assumed"]
        assert entry["behind"] == ["flows"]
        assert user.send("GET", f"/studies/{name}/api/v1/hotspots/html").status_code == 200


def test_a_failed_build_gives_its_fault_as_data_and_leaves_the_earlier_study(user):
    before = fingerprint(user.root / "tiny")
    user.upload("tiny", "flows", "my flows.csv", "road,flammable-gas\nHigh Stret,100\n")
    user.ask("POST", "tiny/build", {})
    assert user.send("GET", "/studies/tiny/api/v1/study").status_code == 200
    entry = user.wait("tiny")
    fault = entry["build"]["fault"]
    assert (entry["state"], entry["build"]["state"]) == ("ready", "failed")
    assert fault["message"].startswith("my flows.csv, row 2:")
    assert not FLAG_OR_KEYWORD.search(fault["message"])
    (unmatched,) = fault["unmatched"]
    assert (unmatched["role"], unmatched["candidates"][0]["value"]) == ("flows", "High Street")
    assert fingerprint(user.root / "tiny") == before


def test_a_rebuild_is_swapped_in_and_the_command_line_builds_the_same_study(user, tmp_path):
    assert user.ask("GET", "/studies/tiny/api/v1/study")["flows_assumed"]
    user.upload("tiny", "flows", "flows.csv", "Weg;Gas\nHoofdweg;100\n")
    choices = {"columns": {"Weg": "road", "Gas": "flammable-gas"}, "roads": {"Hoofdweg": {"road": "N7"}}}
    user.ask("PATCH", "tiny/inputs/flows", choices)
    user.build_here("tiny")
    summary = user.ask("GET", "/studies/tiny/api/v1/study")
    assert not summary["flows_assumed"]
    assert user.ask("GET", "tiny")["behind"] == []

    again = routerisk.build(user.root / "tiny.inputs" / "study.toml", tmp_path / "again").summary
    assert again.expected_fatalities_per_year == summary["expected_fatalities_per_year"] > 0
    assert set(again.inputs) == {"network", "flows", "flows/choices"}


def test_studies_from_a_terminal_are_listed_and_a_damaged_one_has_its_reason(user, tmp_path, map_content):
    unpack("format-1", tmp_path).rename(user.root / "Gamla stan å")
    (shutil.copytree(user.root / "tiny", user.root / "cut") / "segments.parquet").write_bytes(b"x")
    (shutil.copytree(user.root / "tiny", user.root / "headless") / "manifest.json").unlink()
    (user.root / "photos").mkdir()
    (user.root / "photos" / "manifest.json").write_text("{}")

    entries = {entry["name"]: entry for entry in user.ask("GET", "")["studies"]}
    assert set(entries) == {"tiny", "Gamla stan å", "cut", "headless"}
    assert entries["cut"]["damage"].startswith("cut is damaged: segments.parquet has 1 bytes")
    assert "routerisk build" not in entries["headless"]["damage"]
    assert user.send("GET", "/studies/cut/").location == "../../"
    old = entries["Gamla stan å"]
    assert (old["built"]["format"], old["can_build"]) == (1, False)
    assert user.ask("GET", f"/{old['address']}api/v1/hotspots")["hotspots"]
    assert user.ask("GET", "Gamla stan å/basis")["items"]

    # A rebuild would lose the flows that only the terminal had, so it needs the user's word.
    assert "flows.csv" in user.upload("Gamla stan å", "map", "tiny.osm", map_content).json["missing_inputs"]
    assert "flows.csv" in user.send("POST", "Gamla stan å/build", {}).json["detail"]

    assert user.send("DELETE", "photos").status_code == 404
    assert len(user.ask("DELETE", "headless")["studies"]) == 3


def test_a_renamed_study_keeps_its_address_and_its_folder_is_untouched(user):
    before = fingerprint(user.root / "tiny")
    entry = user.ask("PATCH", "tiny", {"title": "Λάρισα"})
    assert (entry["title"], entry["behind"]) == ("Λάρισα", [])
    assert user.ask("GET", "/studies/tiny/api/v1/study")["name"] == "Λάρισα"
    assert user.send("POST", "", {"title": "λάρισα"}).status_code == 409
    assert user.ask("POST", "", {"title": "Tiny"})["name"] == "tiny-2"
    assert user.ask("PATCH", "tiny", {"country": "nl"})["behind"] == ["country"]
    assert fingerprint(user.root / "tiny") == before


def test_an_archive_unpacks_into_the_same_study_and_a_deleted_one_leaves_nothing(user, tmp_path):
    (tmp_path / "secret.txt").write_text("secret")
    (user.root / "tiny.inputs" / "link.txt").symlink_to(tmp_path / "secret.txt")
    with zipfile.ZipFile(io.BytesIO(user.send("GET", "tiny/archive").data)) as archive:
        assert "tiny.inputs/link.txt" not in archive.namelist()
        archive.extractall(tmp_path / "other")
    with application(tmp_path / "other") as other:
        (entry,) = other.ask("GET", "")["studies"]
        assert (entry["state"], entry["behind"], entry["can_build"]) == ("ready", [], True)

    (user.root / "tiny" / "thesis.txt").write_text("mine")
    assert "thesis.txt" in user.send("DELETE", "tiny").json["detail"]
    (user.root / "tiny" / "thesis.txt").unlink()
    assert user.ask("DELETE", "tiny")["studies"] == []
    assert [path.name for path in user.root.iterdir()] == [".routerisk"]
    assert (tmp_path / "secret.txt").exists()


def test_a_study_that_was_closed_is_freed(user, monkeypatch):
    monkeypatch.setattr(open_studies, "MOST_OPEN", 1)
    shutil.copytree(user.root / "tiny", user.root / "second")
    user.ask("GET", "/studies/tiny/api/v1/hotspots")
    first = weakref.ref(user.workspace.data(user.workspace.studies.find("tiny")))
    user.ask("GET", "/studies/second/api/v1/study")
    assert first() is None


def test_the_page_is_told_where_it_is_and_cures_are_in_those_terms(user):
    def cure(answer):
        return next(notice["text"] for notice in answer["notices"] if notice["code"] == "flows_assumed")

    inside = user.ask("GET", "/studies/tiny/api/v1/application")
    assert (inside["inside"], inside["can_write"], inside["calls"]) == (True, True, "../../api/v1/studies/tiny")
    assert "under the study's inputs" in cure(user.ask("GET", "/studies/tiny/api/v1/hotspots"))
    assert user.send("GET", "/studies/tiny").location == "./tiny/"

    alone = create_app(routerisk.open_study(user.root / "tiny")).test_client()
    assert not alone.get("/api/v1/application").json["inside"]
    assert "inputs" not in cure(alone.get("/api/v1/hotspots").json)
    assert alone.post("/api/v1/studies", json={"title": "New"}).status_code == 404


def test_the_example_keeps_the_addresses_of_a_served_study(built_folder):
    with application(built_folder, example="tiny") as user:
        assert user.ask("GET", "/api/v1/study")["name"] == "Tiny"
        assert "/api/v1/routes" in user.ask("GET", "/api/v1/openapi.json")["paths"]
        assert "/api/v1/studies" in user.ask("GET", "/api/v1/application/openapi.json")["paths"]
        assert user.send("POST", "/api/v1/routes", {}, headers={}).status_code == 400
        assert user.ask("GET", "/healthz") == {"status": "ok"}
        assert user.ask("GET", "")["example"] == "tiny"


def test_a_study_is_made_from_the_name_of_a_place(tmp_path, monkeypatch, map_content):
    with map_servers(tmp_path, monkeypatch), application(tmp_path / "studies") as user:
        entry = user.ask("POST", "", {"title": "Aelburg", "place": "Aelburg, Nowhere", "criteria_set": "sweden"})
        assert entry["can_build"]
        user.build_here("aelburg")
        assert "Aelburg, Nowhere" in user.ask("GET", "aelburg")["built"]["inputs"]["network"]["read"][0]
        entry = user.upload("aelburg", "map", "tiny.osm", map_content).json
        assert (entry["place"], sorted(entry["behind"])) == (None, ["map", "place"])
        assert user.send("PATCH", "aelburg", {"criteria_set": "atlantis"}).status_code == 400

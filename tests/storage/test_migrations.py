"""What users stored with a release opens whole, untouched, and with the same figures."""

import json
import re

import pytest

import routerisk
from routerisk.storage.schema import FORMAT_VERSION
from tests.helpers.numbers import approx
from tests.helpers.stored import ARCHIVES, fingerprint, unpack

PROSE = {"warnings", "assumptions", "notes", "summary", "unavailable"}
"""These may be reworded."""
CORRECTED_IN_SITES = {"fn_curve", "ratio_to_limit", "share_at_worst_point", "verdict", "societal_verdict", "flips"}
"""The first release left outcomes of under one death off a site's FN curve, so these may differ from its answers."""
RELEASED_LAYERS = {"contour", "indoor", "outdoor", "source"}
"""The first release drew only these on the map of a site."""
KEPT_IN_ADVICE = {"name", "before", "floor_fatalities_per_year", "trips_assumed", "credit"}
"""On a map, the first release advised networks and closures for any gain by one table of rates, whatever the trouble.
Of such advice for given trips, only these parts must be as they were."""


def differences(recorded, answer, passed_over, tolerance, place=""):
    """Yield each place at which an answer differs from a recorded one, which may lack some of its keys."""
    if isinstance(recorded, dict):
        for key in recorded.keys() - passed_over:
            yield from differences(recorded[key], answer[key], passed_over, tolerance, f"{place}.{key}")
    elif isinstance(recorded, list) and len(recorded) == len(answer):
        for index, (then, now) in enumerate(zip(recorded, answer, strict=True)):
            yield from differences(then, now, passed_over, tolerance, f"{place}[{index}]")
    elif place.endswith(".individual_risk_change"):
        # This is a ratio of two risks less one, and the tolerance is that of the ratio.
        yield from differences(1 + recorded, 1 + answer, passed_over, tolerance, f"{place} + 1")
    elif answer != (approx(recorded, rel=tolerance) if isinstance(recorded, float) else recorded):
        yield f"{place}: {recorded!r} became {answer!r}"


def forget_repeated_names(recorded):
    """Drop each name that the release gave to a second hotspot of one list. That one now names the next street."""
    names = set()
    for spot in recorded.get("hotspots", []):
        name = spot["name"]
        if name in names:
            del spot["name"]
        names.add(name)
    for part in ("before", "after"):
        if recorded.get(part):
            forget_repeated_names(recorded[part])
    if recorded.get("hotspots_per_transport"):
        forget_repeated_names({"hotspots": recorded["hotspots_per_transport"]})


@pytest.mark.parametrize("name", ["format-1-own-numbers", "format-1-link-table", "format-1-changed-copy"])
def test_a_stored_study_gives_the_answers_that_its_release_gave(name, cli, tmp_path, monkeypatch):
    study = unpack(name, tmp_path)
    before = fingerprint(study)
    monkeypatch.chdir(tmp_path)
    for question in json.loads((tmp_path / "answers.json").read_text(encoding="utf-8")):
        command = question["command"]
        answer = cli(*command).json
        passed_over = PROSE
        tolerance = 1e-5  # Sums of 32-bit numbers differ from one processor to the next.
        if command[0] == "check" and name == "format-1-own-numbers":
            # The release dropped the map's workers and pupils beside a census, and this says that they are kept.
            assert answer["inputs"]["population"]["read"].pop().startswith("The map adds 184 people by day")
            # The release filled homes by their floor, and so had too many residents. A build now counts dwellings.
            compared = question["answer"]["inputs"]["population"]["read"]
            compared[2] = compared[2].replace("estimate is 172.", "estimate is 128.")
            # The release counted no road users, and this says that the table's traffic now sets them.
            assert answer["inputs"]["flows"]["read"].pop().startswith("Traffic, for the road users")
            # The release took chlorine for ammonia. A new build counts it in its own category.
            read = question["answer"]["inputs"]["flows"]["read"]
            read[1] = '"UN1017" counts as GT4.'
            read[4] = read[4].replace("rows are worked out from their", "row is worked out from its")
            read[6] = "At most, a year: flammable-gas 900, flammable-liquid 6,020, GT4 10."
        if command[0] == "site":
            passed_over = PROSE | CORRECTED_IN_SITES
            tolerance = 2e-3  # A site's individual risk is now summed as a study's is, which the release did not do.
            if answer["map"]:  # The release drew no planning zones, measures or worst kilometre.
                features = answer["map"]["features"]
                features[:] = [feature for feature in features if feature["properties"]["layer"] in RELEASED_LAYERS]
        if command[0] == "recommend" and "--trips" in command and name != "format-1-link-table":
            question["answer"] = {key: question["answer"][key] for key in KEPT_IN_ADVICE}
        if command[0] in ("whatif", "recommend"):
            # The release named squares by their place in the grid, and trips and reroutes by their rows and ids.
            for key, field in (("districts", "name"), ("reroutes", "name"), ("trips", "trip")):
                for entry in question["answer"].get(key, []):
                    del entry[field]
            # The release described a change of a TRANS criterion by its key, where words now stand.
            for change in question["answer"].get("changes", []):
                change["description"] = change["description"].replace("traffic_control", "traffic control")
        forget_repeated_names(question["answer"])
        if command[0] == "check":
            # The user's criteria added a probit for ethylene oxide, which is now shipped with the same constants.
            recorded = json.dumps(question["answer"]).replace("It changes ethylene-oxide.", "It changes nothing.")
            question["answer"] = json.loads(recorded)
        assert list(differences(question["answer"], answer, passed_over, tolerance)) == [], command
        assert len(answer.get("warnings", [])) >= len(question["answer"].get("warnings", [])), command
    assert fingerprint(study) == before


def test_a_stored_study_of_every_mode_opens_whole(tmp_path):
    study = routerisk.open_study(unpack("format-1", tmp_path))
    recorded = json.loads((tmp_path / "answers.json").read_text())
    assert list(study.summary.modes) == ["road", "rail", "waterway", "pipeline"]
    for trip in recorded["routes"]:
        route = study.route(*trip["ends"], "UN1978", mode=trip["mode"], objective="risk").routes[0]
        assert route.model_dump(include=set(trip["route"])) == approx(trip["route"])
    assert study.inspect(*recorded["point"]).individual_risk_by_mode == approx(recorded["individual_risk"], rel=1e-4)
    assert [spot.segment_id for spot in study.hotspots().hotspots] == recorded["hotspots"]
    assert {name: len(study.to_geodataframe(name)) for name in recorded["layers"]} == recorded["layers"]
    assert study.export(tmp_path / "risk.tif").files
    assert routerisk.site(tmp_path / "site.toml").with_measures is not None
    assert routerisk.check(tmp_path / "study.toml").inputs.keys() == study.summary.inputs.keys()


def test_a_changed_copy_of_an_earlier_study_is_saved_in_the_current_format(tmp_path):
    study = routerisk.open_study(unpack("format-1", tmp_path))
    whatif = study.whatif(tmp_path / "changes.toml", save=tmp_path / "copy")
    assert whatif.risk_reduction > 0
    manifest = json.loads((tmp_path / "copy" / "manifest.json").read_text(encoding="utf-8"))
    assert manifest["format_version"] == FORMAT_VERSION
    copy = routerisk.open_study(tmp_path / "copy")
    assert copy.summary.expected_fatalities_per_year == approx(whatif.after.expected_fatalities_per_year)


def test_stored_inputs_build_a_study_with_the_notices_that_the_migration_gives(tmp_path):
    migrated = routerisk.open_study(unpack("format-1-own-numbers", tmp_path)).summary
    rebuilt = routerisk.build(tmp_path / "study.toml", tmp_path / "rebuilt").summary
    # A new study places accidents across the roads' width and derives the wagons' footprints, unlike the release.
    # It also keeps the map's workers and pupils, where the release counted only the census's residents.
    assert rebuilt.people.residents == approx(migrated.people.night)
    assert 1 < rebuilt.expected_fatalities_by_group.neighbours / migrated.expected_fatalities_per_year < 1.2
    assert len(migrated.notices) > 10
    # Chlorine has lost its caveat, as it has a model of its own, and the user's own number now names its stand-in.
    assert [(notice.code, notice.level) for notice in migrated.notices if notice.code != "un_number_caveat"] == [
        (notice.code, notice.level) for notice in rebuilt.notices if notice.code != "cargo_stand_in"
    ]
    plain = migrated.worded_for("plain")
    assert [text for text in (*plain.warnings, *plain.assumptions) if re.search(r"--[a-z]", text)] == []


def test_routes_on_an_earlier_study_of_a_map_say_to_rebuild_it(tmp_path):
    study = routerisk.open_study(unpack("format-1", tmp_path))
    for trip in json.loads((tmp_path / "answers.json").read_text())["routes"]:
        answer = study.route(*trip["ends"], "UN1978", mode=trip["mode"], objective="risk")
        count = [notice.code for notice in answer.notices].count("study_predates_rules")
        assert count == (trip["mode"] == "road")


def test_there_is_a_stored_study_of_every_earlier_format():
    for version in range(1, FORMAT_VERSION):
        assert (ARCHIVES / f"format-{version}.tar.xz").is_file()

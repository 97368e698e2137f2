"""Only the application's own page writes, nothing reaches outside the folder, and a failed upload loses nothing."""

import errno
import http.client
import io
import json
import os
import re
import subprocess
import sys
import zipfile

import pytest
from routerisk.api.application import uploads
from routerisk.api.application.folder import StudiesFolder
from routerisk.api.application.names import new_study_name, safe_file_name

from routerisk.errors import InputError
from tests.helpers.application import WRITING, application
from tests.helpers.stored import fingerprint

FLOWS = b"road,flammable-gas\nN7,100\n"
VRT = b'<VRTDataset><SourceFilename relativeToVRT="1">other.tif</SourceFilename></VRTDataset>'


@pytest.fixture(scope="module")
def empty(tmp_path_factory):
    with application(tmp_path_factory.mktemp("guarded")) as user:
        user.ask("POST", "", {"title": "Draft"})
        yield user


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 403),
        (WRITING | {"Origin": "http://other.example"}, 403),
        (WRITING | {"Origin": "http://localhost:9"}, 403),
        (WRITING | {"Origin": "null"}, 403),
        (WRITING | {"Sec-Fetch-Site": "same-site"}, 403),
        (WRITING | {"Sec-Fetch-Site": "same-origin", "Origin": "http://other.example"}, 403),
        (WRITING | {"Host": "other.example", "Origin": "http://other.example"}, 400),
        (WRITING | {"Sec-Fetch-Site": "same-origin", "Origin": "http://localhost"}, 200),
    ],
)
def test_another_sites_page_cannot_write(empty, headers, status):
    assert empty.send("PATCH", "draft", {}, headers=headers).status_code == status
    assert "Access-Control-Allow-Origin" not in empty.send("OPTIONS", "draft", headers=headers).headers


@pytest.mark.parametrize(
    ("options", "token", "status"),
    [
        ({"host": "0.0.0.0"}, "", 403),
        ({"hosts": ["risk.example"]}, "", 403),
        ({"host": "0.0.0.0", "token": "secret"}, "wrong", 401),
        ({"host": "0.0.0.0", "token": "secret"}, "secret", 200),
    ],
)
def test_off_loopback_writing_needs_the_token(tmp_path, options, token, status):
    with application(tmp_path, **options) as user:
        headers = WRITING | {"Authorization": f"Bearer {token}"}
        assert user.send("POST", "", {"title": "New"}, headers=headers).status_code == status
        assert (tmp_path / "new.inputs").exists() == (status == 200)


def test_no_name_leads_out_of_the_folder(empty):
    assert [new_study_name(title, []) for title in ("../../etc", "..", "CON", "a.inputs")] == [
        *("etc", "study", "con-study", "a-inputs")
    ]
    assert [safe_file_name(name) for name in ("../../a.csv", "C:\\b\\ö.csv", "..", "nul.csv", "a:b\0.csv")] == [
        *("a.csv", "ö.csv", "file", "filenul.csv", "a_b_.csv")
    ]
    for name in ("..", "%2e%2e", ".routerisk", "draft.inputs", "a%00"):
        assert empty.send("DELETE", name).status_code == 404
        assert empty.send("GET", f"/studies/{name}/api/v1/study").status_code == 404


def test_links_are_not_followed(user, tmp_path, built_folder):
    before = fingerprint(built_folder / "tiny")
    (user.root / "linked").symlink_to(built_folder / "tiny")
    assert "links are not followed" in user.ask("GET", "linked")["damage"]
    assert user.send("GET", "linked/archive").status_code == 400
    user.ask("DELETE", "linked")
    assert fingerprint(built_folder / "tiny") == before

    outside = (user.root / "tiny.inputs" / "files").rename(tmp_path / "outside")
    (user.root / "tiny.inputs" / "files").symlink_to(outside)
    before = fingerprint(outside)
    assert user.upload("tiny", "flows", "flows.csv", FLOWS).status_code == 400
    assert user.send("GET", "tiny/inputs/map/file").status_code == 400
    assert fingerprint(outside) == before


def zipped(name, content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize(
    ("role", "name", "content"),
    [
        ("map", "study.toml", b'[network]\nfile = "../other.osm"'),
        ("map", "town.osm", b'[network]\nfile = "../other.osm"'),
        ("flows", "flows.csv.choices.toml", b"[columns]"),
        ("population", "people.vrt", VRT),
        ("population", "people.tif", VRT),
        ("population", "people.asc", b"ncols 1\n" + VRT),
        ("population", "people.zip", zipped("people.shp", b"<OGRVRTDataSource/>")),
        ("population", "people.zip", zipped("people.geojson", b"<OGRVRTDataSource/>")),
        ("population", "people.zip", zipped("../people.shp", b"\0\0\x27\x0a")),
        ("roads", "roads.json", b'{"type": "gdal_streamed_alg"}'),
        ("roads", "roads.json", b'{"type": "Feature", "crs": {"type": "\\u006cink", "properties": {"href": "a"}}}'),
    ],
)
def test_a_file_that_names_other_files_is_refused_unread(empty, role, name, content):
    response = empty.upload("draft", role, name, content)
    assert response.status_code == 400
    assert name in response.json["detail"]
    assert empty.ask("GET", "draft")["files"] == {}
    assert not any(empty.workspace.studies.scratch.iterdir())


def test_a_broken_upload_a_large_one_and_a_full_disk_lose_nothing(user, monkeypatch):
    def upload(length):
        more = {"environ_overrides": {"CONTENT_LENGTH": str(length)}}
        return user.upload("tiny", "flows", "new.csv", FLOWS + b"Ring Road,5\n", **more).status_code

    def full_disk(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    user.upload("tiny", "flows", "flows.csv", FLOWS)
    before = fingerprint(user.root)
    assert upload(1000) == 400
    assert upload(uploads.MOST_UPLOAD_BYTES + 1) == 413
    monkeypatch.setattr(os, "fsync", full_disk)
    assert upload(len(FLOWS)) == 507
    assert user.send("PATCH", "tiny", {"title": "Other"}).status_code == 507
    assert fingerprint(user.root) == before


def test_one_application_holds_a_folder(empty):
    with pytest.raises(InputError, match="open in another routerisk"), StudiesFolder(empty.root):
        pass


def test_the_command_takes_an_upload_far_over_the_limit_of_other_bodies(tmp_path):
    def send(method, path, body, headers):
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)
        connection.request(method, f"/api/v1/studies{path}", body, headers | {"Content-Type": "application/json"})
        with connection.getresponse() as response:
            return response.status, json.loads(response.read())

    large = b"\0\0\0\x0d\x0a\x09OSMHeader" + bytes(40 * 10**6)
    command = [sys.executable, "-m", "routerisk", "app", tmp_path / "studies", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            port = int(re.search(rb":(\d+)/", process.stdout.readline())[1])
            assert send("POST", "", json.dumps({"title": "Large"}), WRITING)[0] == 200
            assert send("PUT", "/large/inputs/map?file=large.osm.pbf", large, {})[0] == 403
            status, entry = send("PUT", "/large/inputs/map?file=large.osm.pbf", large, WRITING)
            assert (status, entry["files"]["map"]["size_bytes"]) == (200, len(large))
        finally:
            process.terminate()
    assert process.returncode == 0

"""The fixtures that tests in several packages use."""

import gc
import json
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import routerisk
from routerisk.cli import main
from routerisk.io.text import shipped_folder
from routerisk.parameters import catalogue, parameter_set

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # The process holds millions of objects, and each full collection walks them all.


@pytest.fixture(autouse=True)
def _no_real_servers(monkeypatch, tmp_path):
    for name in ("NOMINATIM", "OVERPASS"):
        monkeypatch.setenv(f"ROUTERISK_{name}_URL", "unset://")
    monkeypatch.setenv("ROUTERISK_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("ROUTERISK_STUDIES", str(tmp_path / "own studies"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture(scope="session")
def town_files():
    return Path(__file__).parents[1] / "networks" / "example-town"


@pytest.fixture(scope="session")
def town_folder(town_files, tmp_path_factory):
    folder = tmp_path_factory.mktemp("town") / "study"
    routerisk.build(town_files / "study.toml", folder)
    return folder


@pytest.fixture(scope="session")
def town(town_folder):
    return routerisk.open_study(town_folder)


@pytest.fixture(scope="session")
def trip():
    """Return the ends of a trip across the example town, from the west road to the docks."""
    return (54.5, 3.947), (54.4843, 4.0262)


@dataclass
class Run:
    """The exit status of a command, and what it printed."""

    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, monkeypatch):
    """Return a function that runs the command line in this process, so a traceback fails the test."""

    def run(*words):
        words = [",".join(map(str, word)) if isinstance(word, tuple) else str(word) for word in words]
        monkeypatch.setattr(sys, "argv", ["routerisk", *words])
        with pytest.raises(SystemExit) as stop:
            main()
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def install_criteria(tmp_path, monkeypatch):
    """Return a function that edits an installed criteria file, as a later version might."""
    installed = shutil.copytree(shipped_folder("criteria"), tmp_path / "installed")
    monkeypatch.setattr(catalogue, "shipped_folder", lambda _: installed)

    def edit(name, change):
        path = installed / f"{name}.toml"
        path.write_text(change(path.read_text(encoding="utf-8")), encoding="utf-8")
        forget_the_installed_criteria()

    yield edit
    forget_the_installed_criteria()


def forget_the_installed_criteria():
    catalogue.shipped_table.cache_clear()
    parameter_set._shipped_file.cache_clear()

"""After installing, a helper compiles what a first build and route need, and the user is told why they wait."""

import logging
import subprocess
from pkgutil import resolve_name

import pytest

from routerisk.compute import first_run
from routerisk.compute.first_run import COMPILING, first_calls
from routerisk.compute.signatures import decode_type, encode_type
from tests.helpers.first_calls import first_route


@pytest.fixture
def run():
    fresh = first_run._FirstRun()
    fresh.wants_helper = False
    return fresh


def test_every_listed_call_is_one_that_is_made(town):
    first_route(town)
    assert len(first_calls()) > 20
    for call in first_calls():
        kinds = tuple(map(decode_type, call.arguments))
        assert list(map(encode_type, kinds)) == call.arguments
        assert kinds in resolve_name(call.name).signatures, f"{call.name}: run python -m tests.helpers.first_calls"


def test_a_job_shows_the_compiling_and_then_its_own_stage_again(run, tmp_path):
    shown = []
    call = first_calls()[3]
    with run.shown_in(lambda *report: shown.append(report)) as progress:
        progress("Scoring", 0.5)
        run.starts_compiling("some.other.function", tmp_path)
        run.starts_compiling(call.name, tmp_path)
        run.has_compiled(call.name)
    assert shown == [("Scoring", 0.5), (COMPILING, call.share_before), ("Scoring", 0.5)]


def test_work_with_no_progress_of_its_own_logs_the_compiling(run, tmp_path, caplog):
    with caplog.at_level(logging.WARNING):
        run.starts_compiling(first_calls()[0].name, tmp_path)
    assert caplog.messages == [f"{COMPILING}: 0% done."]


@pytest.mark.parametrize(("cores", "helpers"), [(1, 0), (2, 1)])
def test_one_helper_is_started_where_it_has_a_core(cores, helpers, tmp_path, monkeypatch):
    started = []

    def refuse_to_start(command, env, **_):
        started.append(env["NUMBA_CACHE_DIR"])
        raise OSError

    monkeypatch.setattr(first_run, "core_count", lambda: cores)
    monkeypatch.setattr(subprocess, "Popen", refuse_to_start)
    run = first_run._FirstRun()
    for call in first_calls()[:2]:
        run.starts_compiling(call.name, tmp_path)
    assert started == [str(tmp_path)] * helpers

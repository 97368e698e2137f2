"""The fixtures of the application's tests."""

import shutil

import pytest

from tests.helpers.application import application, tiny_map


@pytest.fixture(scope="session")
def map_content(tmp_path_factory):
    return tiny_map(tmp_path_factory.mktemp("map"))


@pytest.fixture(scope="session")
def built_folder(tmp_path_factory, map_content):
    folder = tmp_path_factory.mktemp("studies")
    with application(folder) as user:
        user.build_here(user.new_study("Tiny", map_content))
    return folder


@pytest.fixture
def user(tmp_path, built_folder):
    """Return the user of a folder that holds the built study `tiny`."""
    with application(shutil.copytree(built_folder, tmp_path / "studies")) as user:
        yield user

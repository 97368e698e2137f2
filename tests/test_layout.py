"""The tests mirror the package, and keep to the rules in CONTRIBUTING.md."""

import ast
import tomllib
from pathlib import Path

TESTS = Path(__file__).parent
ROOT = TESTS.parent
MODULES = sorted(TESTS.rglob("*.py"))


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_each_folder_of_tests_is_named_for_a_package():
    folders = {path.parent.relative_to(TESTS) for path in TESTS.rglob("test_*.py")}
    packages = {path.parent.relative_to(ROOT / "routerisk") for path in (ROOT / "routerisk").rglob("__init__.py")}
    packages |= {path.parent.relative_to(ROOT) for path in (ROOT / "api").rglob("__init__.py")}
    assert folders - packages == {Path("api/page")}  # The page is JavaScript, and so is no package.


def test_no_module_imports_a_test_module():
    imports = [(path.name, name) for path in MODULES for name in imported_by(path)]
    assert [(file, name) for file, name in imports if any(part.startswith("test_") for part in name.split("."))] == []


def test_numbers_are_compared_by_their_relative_difference():
    """pytest's own `approx` lets through any difference under 1e-12, and many risks are smaller than that."""
    needle = "pytest" + ".approx"
    assert [path.name for path in MODULES if needle in path.read_text(encoding="utf-8")] == ["numbers.py"]


def test_the_wheel_holds_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]["packages"]
    packages = {".".join(path.parent.relative_to(ROOT).parts) for path in (ROOT / "routerisk").rglob("__init__.py")}
    assert packages - set(listed) == set()

"""A study's manifest, which names its format and seals each of its files with a size and a checksum."""

import json
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from routerisk.cures import Cure
from routerisk.errors import InputError, with_cure

Manifest = dict[str, Any]
"""The content of `manifest.json`. Its keys differ from format to format, apart from those that this module reads."""

FORMAT_NAME = "routerisk-study"
MANIFEST_FILE = "manifest.json"
_LARGE_BYTES = 16 * 2**20
_BLOCK_BYTES = 2**20


def files_in(folder: Path) -> Iterator[Path]:
    """Yield every file under a folder, in order of name."""
    return (path for path in sorted(folder.rglob("*")) if not path.is_dir())


def write_manifest(folder: Path, content: Manifest) -> None:
    """Write the manifest of a folder whose other files are finished."""
    seals = {path.relative_to(folder).as_posix(): _seal(path) for path in files_in(folder)}
    manifest = {"format": FORMAT_NAME, **content, "files": seals}
    manifest["crc32"] = _own_checksum(manifest)
    text = json.dumps(manifest, indent=1, ensure_ascii=False)
    (folder / MANIFEST_FILE).write_text(text, encoding="utf-8")


def read_manifest(folder: Path) -> Manifest:
    """Return a study's manifest, of any format.

    Raises:
        InputError: The folder is not a study.
    """
    try:
        manifest = json.loads((folder / MANIFEST_FILE).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        manifest = None
    if isinstance(manifest, dict) and manifest.get("format") == FORMAT_NAME and isinstance(manifest.get("files"), dict):
        return manifest
    problem = "does not exist"
    if folder.exists():
        problem = f"is not a study, or is damaged: it has no readable {MANIFEST_FILE}"
    cure = Cure(plain="Make a study with: routerisk build MAP -o STUDY", application="Build it again, or delete it.")
    raise with_cure(InputError(f"{folder} {problem}."), cure)


def require_unchanged(folder: Path, manifest: Manifest) -> None:
    """Check the manifest, and every file that it lists, against their checksums.

    A large file is read through only if its time has changed, or a country would take long to open.

    Raises:
        ValueError: A file is missing or has changed.
    """
    if manifest.get("crc32") != _own_checksum(manifest):
        raise ValueError(f"{MANIFEST_FILE} has changed since it was built")
    for name, seal in manifest["files"].items():
        path = folder / name
        if not path.is_file():
            raise ValueError(f"{name} is missing")
        status = path.stat()
        if status.st_size != seal["bytes"]:
            raise ValueError(f"{name} has {status.st_size:,} bytes, and should have {seal['bytes']:,}")
        if status.st_mtime_ns != seal.get("modified_ns") and _checksum(path) != seal["crc32"]:
            raise ValueError(f"{name} has changed since it was built")


def _seal(path: Path) -> dict[str, int]:
    status = path.stat()
    seal = {"bytes": status.st_size, "crc32": _checksum(path)}
    if status.st_size > _LARGE_BYTES:
        seal["modified_ns"] = status.st_mtime_ns
    return seal


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            checksum = zlib.crc32(block, checksum)
    return checksum


def _own_checksum(manifest: Manifest) -> int:
    content = {key: value for key, value in manifest.items() if key != "crc32"}
    return zlib.crc32(json.dumps(content).encode())

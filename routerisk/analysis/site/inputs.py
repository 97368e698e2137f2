"""What a site names is opened here, whether it lies in a file beside the site's or is given in the file's place."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from routerisk.errors import InputError, at_place
from routerisk.frequency.hourly_weather import read_weather
from routerisk.frequency.weather import Weather, wind_rose
from routerisk.io.gis import geojson_layer, read_layer
from routerisk.io.layer import Layer
from routerisk.io.table import table_of
from routerisk.io.text import read_toml, sha256
from routerisk.parameters import Parameters
from routerisk.parameters.notes import RawTable
from routerisk.regulations.goods_table import with_goods_table
from routerisk.schemas.site import FileOrGeoJson
from routerisk.schemas.study import InputFile


@contextmanager
def at_key(key: str) -> Iterator[None]:
    """Put the place of a fault, such as a key and a dot, before the message of any InputError within."""
    try:
        yield
    except InputError as error:
        raise at_place(error, key) from None


def input_file(path: Path) -> InputFile:
    """Return the name and the checksum by which an answer cites a file."""
    return InputFile(name=path.name, sha256=sha256(path))


class NamedLayer(NamedTuple):
    """This is a layer of shapes, and what error messages call it."""

    layer: Layer
    name: str


class SiteFiles:
    """This opens the files that a site names, and keeps a list of them. With no folder, it may name none."""

    def __init__(self, folder: Path | None, goods_table: Path | None = None) -> None:
        self._folder = folder
        self._goods_table = goods_table
        self._opened: list[tuple[str, Path]] = []

    def resolve(self, name: str, key: str) -> Path:
        """Return the path of a file or folder that the site names under a key."""
        if self._folder is None:
            raise InputError(f'{key}: a request cannot name a file, as "{name:.60}". Give its content instead.')
        return self._folder / name

    def layer(self, value: FileOrGeoJson, key: str) -> NamedLayer:
        """Return the shapes of a GIS file, or of GeoJSON."""
        if not isinstance(value, str):
            return NamedLayer(geojson_layer(value, key), key)
        path = self._opening(value, key)
        with at_key(f"{key}: "):
            return NamedLayer(read_layer(path), f"{key}: {value}")

    def table(self, value: str | RawTable, key: str) -> RawTable:
        """Return the content of a TOML file, or the table that is given in its place."""
        if isinstance(value, str):
            return read_toml(self._opening(value, key))
        return value

    def parameter_changes(self, value: str | dict[str, RawTable]) -> Parameters:
        """Return the site's changes to the model's numbers, from a file, a folder or tables by file name."""
        if isinstance(value, str):
            return Parameters.from_path(self._opening(value, "parameters"))
        return Parameters.from_tables({Path(f"{name}.toml"): table for name, table in value.items()})

    def with_goods_table(self, parameters: Parameters) -> Parameters:
        """Return the model's numbers with the copy of ADR's table A that was given beside the site, if there is one."""
        if self._goods_table is None:
            return parameters
        self._opened.append(("goods_table", self._goods_table))
        return with_goods_table(parameters, self._goods_table)

    def weather(self, value: str | list[dict[str, str | float]], parameters: Parameters) -> Weather:
        """Return the weather of a file, or of a wind rose's rows."""
        if isinstance(value, str):
            return read_weather(self._opening(value, "weather"), parameters)
        return wind_rose(table_of("weather", value, ("direction_from_deg", "frequency")), parameters)

    def files_by_role(self) -> dict[str, InputFile]:
        """Return the files that were opened, by the key that named each. Further files of one key are numbered."""
        files: dict[str, InputFile] = {}
        for key, opened in self._opened:
            for path in _files_at(opened):
                role = f"{key} {len(files) + 1}" if key in files else key
                files[role] = input_file(path)
        return files

    def _opening(self, name: str, key: str) -> Path:
        """Return the path of a named file, and add it to those that the answer rests on."""
        path = self.resolve(name, key)
        self._opened.append((key, path))
        return path


def _files_at(path: Path) -> list[Path]:
    """Return the file at a path, or the TOML files of the folder there."""
    if path.is_dir():
        return sorted(path.glob("*.toml"))
    if path.is_file():
        return [path]
    return []

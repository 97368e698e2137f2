"""The whole of the model's numbers, with one typed attribute for each criteria file."""

from __future__ import annotations

from collections.abc import Mapping
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, cast

from routerisk.errors import InputError
from routerisk.io.text import read_toml, shipped_folder
from routerisk.parameters.base import Entries, Table
from routerisk.parameters.catalogue import shipped_names, shipped_table
from routerisk.parameters.changes import find_changes, lay_over, split_off_own_cargoes
from routerisk.parameters.notes import RawTable, without_notes
from routerisk.parameters.stored import restore_file
from routerisk.parameters.validation import validate_file

if TYPE_CHECKING:
    from routerisk.parameters.acceptance import CriteriaSet, SiteParameters
    from routerisk.parameters.accidents import Accidents, FlowParameters
    from routerisk.parameters.biotra import Biotra
    from routerisk.parameters.cargo import CargoParameters, UnNumber
    from routerisk.parameters.carriers import RailParameters, WaterwayParameters
    from routerisk.parameters.code_pages import CodePage
    from routerisk.parameters.countries import Country
    from routerisk.parameters.decisions import Decisions
    from routerisk.parameters.goods import GoodsParameters
    from routerisk.parameters.nature import Nature
    from routerisk.parameters.pipeline import PipelineParameters
    from routerisk.parameters.planning import Planning
    from routerisk.parameters.population import PopulationParameters
    from routerisk.parameters.presence import PresenceParameters
    from routerisk.parameters.rates import RateParameters
    from routerisk.parameters.rbm2 import Rbm2
    from routerisk.parameters.road_users import RoadUserParameters
    from routerisk.parameters.roads import RoadParameters
    from routerisk.parameters.routing import RoutingParameters
    from routerisk.parameters.substances import Substance
    from routerisk.parameters.swedish_physics import SwedishPhysics
    from routerisk.parameters.times import TimeParameters
    from routerisk.parameters.trans import Trans
    from routerisk.parameters.tunnels import TunnelParameters
    from routerisk.parameters.weather import WeatherParameters
    from routerisk.parameters.zones import GisShapes, SwedishSheet


class Parameters:
    """The model's numbers. `parameters.rbm2` is the content of `rbm2.toml`, validated when it is first used.

    `changes` holds partial tables, by file name, that are laid over the installed files or over a study's numbers.
    """

    def __init__(self, changes: dict[str, RawTable] | None = None) -> None:
        self.changes = changes or {}
        self._stored: dict[str, RawTable] = {}
        self._files: dict[str, Table | Entries[Table]] = {}

    @classmethod
    def from_path(cls, path: Path) -> Parameters:
        """Read a user's copy of one criteria file, or a folder of them. A copy need hold only what it changes."""
        files = [path]
        if path.is_dir():
            files = sorted(path.glob("*.toml"))
        if not files:
            raise InputError(f"{path} holds no TOML file. Copy one from {shipped_folder('criteria')} and change it.")
        return cls.from_tables({file: read_toml(file) for file in files})

    @classmethod
    def from_tables(cls, files: Mapping[Path, RawTable]) -> Parameters:
        """Check the content of a user's files, and lay it over the installed ones."""
        parameters = cls()
        own_cargoes: dict[Path, RawTable] = {}
        for file, whole in files.items():
            name = file.stem
            if name not in shipped_names():
                raise InputError(f"{file}: name a criteria file like the one it changes: {', '.join(shipped_names())}.")
            given = whole
            if name == "cargo":
                given, own_cargoes[file] = split_off_own_cargoes(whole, shipped_table(name))
            parameters.changes[name] = find_changes(given, shipped_table(name), file)
            parameters._files[name] = validate_file(name, parameters._content(name), str(file))
        for file, cargoes in own_cargoes.items():
            parameters = parameters.with_own_cargoes(cargoes, file.name)
        return parameters

    @classmethod
    def from_stored(cls, tables: Mapping[str, RawTable]) -> Parameters:
        """Rebuild a study's numbers from what `as_tables` gave, whatever has been installed since.

        Only a missing file, a missing required field and missing UN numbers are taken from the installed files.
        """
        parameters = cls()
        parameters._stored = dict(tables)
        return parameters

    def changed_by(self, other: Parameters) -> Parameters:
        """Return these numbers with the changes of `other` laid over them."""
        changed = Parameters()
        changed._stored = self._stored
        for name in sorted({*self.changes, *other.changes}):
            changed.changes[name] = lay_over(self.changes.get(name, {}), other.changes.get(name, {}))
        return changed

    def with_own_cargoes(self, cargoes: RawTable, file: str) -> Parameters:
        """Return these numbers with a user's own cargoes, which are tables by name in the `file`."""
        if not cargoes:
            return self
        from routerisk.parameters.own_cargoes import entries_for

        parameters = self
        for name, table in without_notes(cargoes).items():
            parameters = parameters.changed_by(Parameters(entries_for(name, table, parameters, file)))
        return parameters

    def with_own_criteria(self, sets: RawTable, file: Path) -> Parameters:
        """Return these numbers with the criteria sets of a study.toml, which are laid out as in acceptance.toml."""
        if not sets:
            return self
        changes = find_changes(sets, shipped_table("acceptance"), file, name="acceptance")
        parameters = self.changed_by(Parameters({"acceptance": changes}))
        validate_file("acceptance", parameters._content("acceptance"), str(file))
        return parameters

    @property
    def own_cargoes(self) -> list[str]:
        """The cargoes that a user has added to the installed ones."""
        return [name for name in self.cargo.cargo if name not in shipped_table("cargo")["cargo"]]

    def as_tables(self) -> dict[str, RawTable]:
        """Return the full content of every file, as plain dicts that can be written as JSON."""
        return {name: self.as_table(name) for name in shipped_names()}

    def as_table(self, name: str) -> RawTable:
        """Return the full content of one file, as a plain dict."""
        return deepcopy(self._content(name))

    def file(self, name: str) -> Table | Entries[Table]:
        """Return a file by its name, such as "swedish-sheet", for code that wants only its notes."""
        if name not in self._files:
            if name in self._stored or name in self.changes:
                self._files[name] = validate_file(name, self._content(name), f"{name}.toml")
            else:
                self._files[name] = _shipped_file(name)
        return self._files[name]

    def _content(self, name: str) -> RawTable:
        installed = shipped_table(name)
        base = installed
        if name in self._stored:
            base = restore_file(name, self._stored[name], installed)
        return lay_over(base, self.changes.get(name, {}), installed)

    def __getstate__(self) -> dict[str, object]:
        """Leave the validated files out, so that a pickle does not depend on what was asked before."""
        return {"changes": self.changes, "_stored": self._stored, "_files": {}}

    @property
    def acceptance(self) -> Entries[CriteriaSet]:
        """The acceptance criteria, by the name of the set."""
        return cast("Entries[CriteriaSet]", self.file("acceptance"))

    @property
    def accidents(self) -> Accidents:
        """The Swedish models of accident rates."""
        return cast("Accidents", self.file("accidents"))

    @property
    def biotra(self) -> Biotra:
        """The numbers of the BIOTRA method."""
        return cast("Biotra", self.file("biotra"))

    @property
    def cargo(self) -> CargoParameters:
        """The modelled cargoes, and the classes that they stand for."""
        return cast("CargoParameters", self.file("cargo"))

    @property
    def code_pages(self) -> Entries[CodePage]:
        """The code pages in which tables are saved, by name, each with its countries."""
        return cast("Entries[CodePage]", self.file("code-pages"))

    @property
    def countries(self) -> Entries[Country]:
        """The rules of each country, by its ISO 3166 code."""
        return cast("Entries[Country]", self.file("countries"))

    @property
    def decisions(self) -> Decisions:
        """The numbers behind what-if studies and recommended networks."""
        return cast("Decisions", self.file("decisions"))

    @property
    def flows(self) -> FlowParameters:
        """The flows that are assumed where none are given."""
        return cast("FlowParameters", self.file("flows"))

    @property
    def gis_shapes(self) -> GisShapes:
        """The zones of the GIS method."""
        return cast("GisShapes", self.file("gis-shapes"))

    @property
    def goods(self) -> GoodsParameters:
        """The rule for risk categories, ADR's exemptions, and the user's own table A."""
        return cast("GoodsParameters", self.file("goods"))

    @property
    def nature(self) -> Nature:
        """The numbers for spills and what they harm."""
        return cast("Nature", self.file("nature"))

    @property
    def pipeline(self) -> PipelineParameters:
        """The numbers for pipelines."""
        return cast("PipelineParameters", self.file("pipeline"))

    @property
    def planning(self) -> Planning:
        """The choice of criteria, and the planning zones and classes of building that go with each set."""
        return cast("Planning", self.file("planning"))

    @property
    def population(self) -> PopulationParameters:
        """The numbers by which people are estimated."""
        return cast("PopulationParameters", self.file("population"))

    @property
    def presence(self) -> PresenceParameters:
        """The people who are there at each hour of the week."""
        return cast("PresenceParameters", self.file("presence"))

    @property
    def rail(self) -> RailParameters:
        """The numbers for railways."""
        return cast("RailParameters", self.file("rail"))

    @property
    def rates(self) -> RateParameters:
        """The choice of accident and release rates for roads, and the tables by road type."""
        return cast("RateParameters", self.file("rates"))

    @property
    def rbm2(self) -> Rbm2:
        """The numbers of the RBM II method."""
        return cast("Rbm2", self.file("rbm2"))

    @property
    def road_users(self) -> RoadUserParameters:
        """The traffic, and what an accident does to the people in it."""
        return cast("RoadUserParameters", self.file("road-users"))

    @property
    def roads(self) -> RoadParameters:
        """The numbers by which roads are read from a map."""
        return cast("RoadParameters", self.file("roads"))

    @property
    def routing(self) -> RoutingParameters:
        """The usual vehicles, and the settings of the search."""
        return cast("RoutingParameters", self.file("routing"))

    @property
    def site(self) -> SiteParameters:
        """The numbers for assessing a site."""
        return cast("SiteParameters", self.file("site"))

    @property
    def substances(self) -> Entries[Substance]:
        """The properties of each substance."""
        return cast("Entries[Substance]", self.file("substances"))

    @property
    def swedish_physics(self) -> SwedishPhysics:
        """The numbers of the Solvos method."""
        return cast("SwedishPhysics", self.file("swedish-physics"))

    @property
    def swedish_sheet(self) -> SwedishSheet:
        """The zones of the Swedish spreadsheet method."""
        return cast("SwedishSheet", self.file("swedish-sheet"))

    @property
    def times(self) -> TimeParameters:
        """What junctions, signals and turns cost a lorry in time."""
        return cast("TimeParameters", self.file("times"))

    @property
    def trans(self) -> Trans:
        """The criteria of the TRANS grading."""
        return cast("Trans", self.file("trans"))

    @property
    def tunnels(self) -> TunnelParameters:
        """The screening model for tunnels."""
        return cast("TunnelParameters", self.file("tunnels"))

    @property
    def un_numbers(self) -> Entries[UnNumber]:
        """The UN numbers, by keys such as UN1203."""
        return cast("Entries[UnNumber]", self.file("un-numbers"))

    @property
    def waterway(self) -> WaterwayParameters:
        """The numbers for waterways."""
        return cast("WaterwayParameters", self.file("waterway"))

    @property
    def weather(self) -> WeatherParameters:
        """The weather classes, and the constants of dispersion."""
        return cast("WeatherParameters", self.file("weather"))


@cache
def _shipped_file(name: str) -> Table | Entries[Table]:
    return validate_file(name, shipped_table(name), f"{name}.toml")

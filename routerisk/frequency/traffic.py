"""The transports a year of each row of a table are either counted by cargo, or worked out from the row's traffic."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.cures import Cure
from routerisk.errors import InputError, error_text, with_cure, with_unmatched
from routerisk.io.spelling import plain_whole
from routerisk.io.table import Table
from routerisk.notices import Notice
from routerisk.notices.flows import DANGEROUS_SHARE_UNUSUAL, FLOW_WITHOUT_RISK_MODEL
from routerisk.parameters import Parameters
from routerisk.regulations.cargo import identify
from routerisk.regulations.goods import Cargo
from routerisk.schemas.inputs import TrafficSettings

_COUNT_COLUMNS = ("vehicles_per_day", "heavy_per_day")
_SHARE_COLUMNS = ("heavy_share", "dangerous_share")
TRAFFIC = (*_COUNT_COLUMNS, *_SHARE_COLUMNS)
"""The columns in which a table may give a road's traffic."""

_DAYS_A_YEAR = 365
_MOST_VEHICLES_PER_DAY = 500_000
_HIGHEST_USUAL_DANGEROUS_SHARE = 0.25
_GIVE_HEAVY = Cure(
    plain="Give its heavy_per_day or its heavy_share, or a heavy_share under [traffic].",
    application="Choose the column that holds it, or give one share of heavy vehicles for all rows.",
)
_PER_YEAR_SUFFIX = re.compile(r"(?i)\s*[(\[]?(transports)?\s*(per |a |/)(year|yr)[)\]]?$")


@dataclass
class TransportCounter:
    """A counter turns a table's rows into transports a year, and gathers what there is to say as it goes.

    Attributes:
        parameters: The model's numbers.
        settings: What turns traffic into transports, where a row does not say.
        read: What was read, in sentences for the user.
        notices: What may be wrong with the table.
        assumptions: The assumed values that were used.
        used_traffic: Whether any row was worked out from its traffic.
    """

    parameters: Parameters
    settings: TrafficSettings
    read: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    used_traffic: bool = False

    @property
    def cargoes(self) -> list[str]:
        """The names of the modelled cargoes, in the order of an array's cargo axis."""
        return list(self.parameters.cargo.cargo)

    def identify(self, goods: str) -> Cargo:
        """Return the cargo that a heading or a cell names."""
        return identify(plain_whole(_PER_YEAR_SUFFIX.sub("", goods)), self.parameters)

    def cargo_index(self, goods: str, file: str) -> int | None:
        """Return the index of the cargo whose risk some goods have, or None if they have no risk model."""
        cargo = self.identify(goods)
        if not cargo.model:
            self.notices.append(FLOW_WITHOUT_RISK_MODEL(file=file, goods=goods))
            return None
        self.notices += [notice.about(file) for notice in cargo.notices]
        if cargo.name != cargo.model:
            self.read.append(f'"{goods}" counts as {cargo.model}.')
        return self.cargoes.index(cargo.model)

    def transports_by_row(
        self, table: Table, goods_of_column: dict[str, str], off_road_rows: Collection[int] = ()
    ) -> Array:
        """Return the transports a year, as [row, cargo]. A row's counts by cargo beat its traffic.

        Args:
            table: A table with a row for each road or line.
            goods_of_column: The goods that each column of counts is for, by the column's key.
            off_road_rows: The rows of railways and waterways, which may give no traffic.
        """
        cargo_of_column = self._modelled_columns(table, goods_of_column)
        numbers = replace(table, holds_counts=True).numbers(
            [*cargo_of_column, *_COUNT_COLUMNS], math.nan, _SHARE_COLUMNS
        )
        transports = np.zeros((len(table.rows), len(self.cargoes)))
        has_count = np.zeros(len(table.rows), bool)
        for key, cargo in cargo_of_column.items():
            transports[:, cargo] += np.nan_to_num(numbers[key])
            has_count |= ~np.isnan(numbers[key])

        vehicles = np.array(numbers["vehicles_per_day"])
        heavy = np.array(numbers["heavy_per_day"])
        by_traffic = ~has_count & (np.isfinite(vehicles) | np.isfinite(heavy))
        for row in off_road_rows:
            if by_traffic[row]:
                raise table.error(row, "traffic counts serve roads alone. Give wagons or vessels a year, by cargo.")
        if by_traffic.any():
            self.used_traffic = True
            dangerous_per_day = self._dangerous_per_day(table, vehicles, heavy, by_traffic)
            transports[by_traffic] = np.outer(dangerous_per_day[by_traffic] * _DAYS_A_YEAR, self._cargo_shares())
            sentence = f"{by_traffic.sum():,} {table.noun}s are worked out from their traffic."
            if by_traffic.sum() == 1:
                sentence = f"1 {table.noun} is worked out from its traffic."
            self.read.append(sentence)
        return transports

    def _modelled_columns(self, table: Table, goods_of_column: dict[str, str]) -> dict[str, int]:
        """Return the index of the cargo of each column whose goods have a risk model."""
        cargo_of_column = {}
        fault_of_column = {}
        for key, goods in goods_of_column.items():
            try:
                cargo = self.cargo_index(goods, table.path.name)
            except InputError as error:
                fault_of_column[key] = error_text(error, "plain")
                continue
            if cargo is not None:
                cargo_of_column[key] = cargo
        if fault_of_column:
            raise self._unknown_columns_error(table, fault_of_column)
        if not cargo_of_column and set(_COUNT_COLUMNS).isdisjoint(table.columns):
            raise InputError(
                f"{table.path} has no column of goods with a risk model. Add one, such as flammable-gas, or "
                "heavy_per_day."
            )
        return cargo_of_column

    def _unknown_columns_error(self, table: Table, fault_of_column: dict[str, str]) -> InputError:
        first_fault = next(iter(fault_of_column.values()))
        cure = Cure(
            plain=f"Traffic goes under {', '.join(TRAFFIC)}.",
            application="Choose what the column holds, or leave it out.",
        )
        error = with_cure(InputError(f"{table.path}, header: {first_fault}"), cure)
        known = [*self.cargoes, *TRAFFIC, "mode", "cargo", "transports_per_year"]
        return with_unmatched(error, table.unmatched_columns(list(fault_of_column), known))

    def _dangerous_per_day(self, table: Table, vehicles: Array, heavy: Array, used: Array) -> Array:
        """Return each row's vehicles a day with dangerous goods. Only the `used` rows are checked."""
        heavy_share = _read_shares(table, "heavy_share", self.settings.heavy_share)
        dangerous_share = _read_shares(table, "dangerous_share", self.settings.dangerous_share)
        heavy = np.where(np.isnan(heavy), vehicles * heavy_share, heavy)
        lacks_heavy = used & np.isnan(heavy)
        if lacks_heavy.any():
            raise with_cure(table.error(int(lacks_heavy.argmax()), "its heavy traffic is unknown."), _GIVE_HEAVY)
        refuse_unlikely_counts(table, vehicles, heavy, used)

        unusual = used & (dangerous_share > _HIGHEST_USUAL_DANGEROUS_SHARE)
        if unusual.any():
            row = int(unusual.argmax())
            self.notices.append(DANGEROUS_SHARE_UNUSUAL(place=table.place(row), share=float(dangerous_share[row])))
        assumed_share = self.parameters.flows.traffic.dangerous_share
        if np.isnan(dangerous_share[used]).any():
            self.assumptions += assumed_share.assumptions()
        return np.asarray(heavy * np.nan_to_num(dangerous_share, nan=assumed_share.value))

    def _cargo_shares(self) -> Array:
        """Return each cargo's share of all dangerous goods. Of a whole ADR class, only a part counts as its model."""
        assumed_mix = self.parameters.flows.traffic.mix
        mix = self.settings.mix or assumed_mix
        if not self.settings.mix:
            self.assumptions += assumed_mix.assumptions()
        shares = np.zeros(len(self.cargoes))
        for goods, weight in mix.items():
            try:
                cargo = identify(goods, self.parameters)
            except InputError as error:
                raise InputError(f"traffic.mix: {error_text(error, 'plain')}") from None
            if not cargo.model:
                continue
            modelled_part = 1.0
            if _is_whole_class(cargo):
                modelled_part = self.parameters.site.dangerous_part.get(cargo.model, 1)
            shares[self.cargoes.index(cargo.model)] += weight * modelled_part / sum(mix.values())
        by_cargo = ", ".join(
            f"{name} {share:.2%}"
            for name, share in zip(self.cargoes, shares, strict=True)
            if share or name in self.parameters.cargo.base_cargoes
        )
        self.read.append(f"Of the dangerous goods, these have a risk model: {by_cargo}.")
        return shares


def refuse_unlikely_counts(table: Table, vehicles: Array, heavy: Array, used: Array) -> None:
    """Refuse a `used` row with too many vehicles a day, or with more heavy vehicles than vehicles."""
    _refuse_rows(table, used & (heavy > vehicles), "it has more heavy vehicles than vehicles. Mend one of the two.")
    too_busy = np.fmax(heavy, vehicles) > _MOST_VEHICLES_PER_DAY
    _refuse_rows(table, used & too_busy, "no road has so many vehicles a day. Give a day's, not a year's.")


def _is_whole_class(cargo: Cargo) -> bool:
    """Return whether goods were named by an ADR class such as 3, and not by a division such as 2.1 or a substance."""
    return re.fullmatch(r"class \d", cargo.name) is not None


def _read_shares(table: Table, key: str, default: float | None) -> Array:
    """Return a column of shares. An empty cell takes the default, or is NaN if there is none."""
    if default is None:
        default = math.nan
    return np.asarray(np.nan_to_num(table.shares(key), nan=default))


def _refuse_rows(table: Table, is_faulty: Array, problem: str) -> None:
    if is_faulty.any():
        raise table.error(int(is_faulty.argmax()), problem)

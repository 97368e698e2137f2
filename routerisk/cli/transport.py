"""These options say what travels, and when. The commands `route` and `score` share them."""

from dataclasses import dataclass
from typing import Annotated

import typer

from routerisk.cli.options import option, switch
from routerisk.errors import InputError

_OBJECTIVES = "recommended, risk, fastest, shortest, trans, probability, exposure, worst-case, cvar or environment."
_PER_CARGO = "Once, or once for each cargo."
_FOR_EACH_CARGO = "Once for each cargo, with - for none."
_CARGO = "A transport document's line, a UN number, a cargo name, an ADR class or an RBM II category. Repeatable."
_VehicleSize = Annotated[float | None, option("M", "Of the vehicle.")]


def _mass(text: str) -> float:
    """Return a typed mass, and refuse one such as 1.500."""
    from routerisk.schemas.requests import refuse_doubtful_thousands

    try:
        refuse_doubtful_thousands(text)
        return float(text)
    except ValueError as error:
        raise typer.BadParameter(f"{error}.") from None


@dataclass(frozen=True, kw_only=True)
class TransportOptions:
    """These options describe the load, the vehicle, the time of departure and the objective."""

    cargo: Annotated[list[str], option("NAME", _CARGO)]
    objective: Annotated[str, option("NAME", _OBJECTIVES)] = "recommended"
    max_detour: Annotated[float | None, option("X", "The longest time, as a multiple of the fastest route's.")] = None
    confidence: Annotated[float | None, option("P", "Of cvar, between 0 and 1.")] = None
    depart: Annotated[str | None, option("TIME", "Local, as 2027-03-01T10:00. Else every timed ban applies.")] = None
    carriage: Annotated[list[str] | None, option("HOW", f"tank, bulk or packages. {_PER_CARGO}")] = None
    tunnel_code: Annotated[list[str] | None, option("CODE", f"As on the transport document. {_PER_CARGO}")] = None
    net_explosive_kg: Annotated[
        float | None, typer.Option(metavar="KG", help="The net explosive mass on the vehicle.", parser=_mass)
    ] = None
    water_polluting: Annotated[
        bool | None, switch("Whether the load pollutes water.", "--water-polluting/--not-water-polluting")
    ] = None
    quantity_kg_or_l: Annotated[
        list[str] | None, option("N", f"In packages, for the exemption of small loads. {_FOR_EACH_CARGO}")
    ] = None
    limited_quantity_kg: Annotated[
        list[str] | None, option("KG", f"The gross mass of goods packed in limited quantities. {_FOR_EACH_CARGO}")
    ] = None
    empty_uncleaned: Annotated[bool, switch("Only the load's residue is on board.", "--empty-uncleaned")] = False
    weight_t: Annotated[float | None, option("T", "The actual weight.")] = None
    rated_weight_t: Annotated[float | None, option("T", "The permitted maximum weight.")] = None
    axle_load_t: Annotated[float | None, option("T", "The heaviest axle's load.")] = None
    axles: Annotated[int | None, option("N", "The number of axles, with the trailer's.")] = None
    trailer: Annotated[bool | None, switch("Whether it draws a trailer.", "--trailer/--no-trailer")] = None
    height_m: _VehicleSize = None
    width_m: _VehicleSize = None
    length_m: _VehicleSize = None
    max_speed_kph: Annotated[float | None, option("KPH", "The vehicle's own top speed.")] = None
    cemt_class: Annotated[str | None, option("CLASS", "Of a barge: I to VII.")] = None

    def request_fields(self) -> dict[str, object]:
        """Return the options as the fields of a `Transport`, to be validated with the rest of the request."""
        return {
            "load": self._load(),
            "vehicle": {
                "cemt_class": self.cemt_class,
                "weight_t": self.weight_t,
                "rated_weight_t": self.rated_weight_t,
                "axle_load_t": self.axle_load_t,
                "axles": self.axles,
                "trailer": self.trailer,
                "height_m": self.height_m,
                "width_m": self.width_m,
                "length_m": self.length_m,
                "max_speed_kph": self.max_speed_kph,
            },
            "depart": self.depart,
            "objective": self.objective,
            "max_detour": self.max_detour,
            "confidence": self.confidence,
        }

    def _load(self) -> list[dict[str, object]]:
        carriages = self._one_per_cargo(self.carriage, "--carriage")
        tunnel_codes = self._one_per_cargo(self.tunnel_code, "--tunnel-code")
        load: list[dict[str, object]] = [
            {"cargo": cargo, "carriage": carriage, "tunnel_code": code, "water_polluting": self.water_polluting}
            for cargo, carriage, code in zip(self.cargo, carriages, tunnel_codes, strict=True)
        ]
        quantities = self._amounts(self.quantity_kg_or_l, "--quantity-kg-or-l")
        gross_masses = self._amounts(self.limited_quantity_kg, "--limited-quantity-kg")
        for item, quantity, gross_kg in zip(load, quantities, gross_masses, strict=True):
            item["quantity_kg_or_l"] = quantity
            item["limited_quantity_kg"] = gross_kg
            item["empty_uncleaned"] = self.empty_uncleaned or None
        if self.net_explosive_kg is not None:
            # The option is the vehicle's total, which the items must add up to. The first takes it all.
            for item in load:
                item["net_explosive_kg"] = 0
            load[0]["net_explosive_kg"] = self.net_explosive_kg
        return load

    def _amounts(self, values: list[str] | None, flag: str) -> list[str | None]:
        """Return each cargo's own amount. One that is given once does not hold for all, since it eases the law."""
        if not values:
            return [None for _ in self.cargo]
        if len(values) != len(self.cargo):
            raise InputError(f"{flag}: give it once for each --cargo, in order, with - for a cargo that has none.")
        return [None if value == "-" else value for value in values]

    def _one_per_cargo(self, values: list[str] | None, flag: str) -> list[str | None]:
        """Return a repeatable option's value for each cargo. One that is given once holds for them all."""
        if not values:
            return [None for _ in self.cargo]
        if len(values) == 1:
            return [values[0] for _ in self.cargo]
        if len(values) != len(self.cargo):
            raise InputError(f"{flag}: give it once, or once for each --cargo, in order.")
        return list(values)

"""This module leads from what a user calls a cargo to its risk model, and to what the law sees in a load."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from routerisk.errors import InputError, about_field, did_you_mean
from routerisk.notices import Notice
from routerisk.notices.goods import EXPLOSIVE_RISK_OVERSTATED, SHORT_NUMBER_READ
from routerisk.parameters import Parameters
from routerisk.regulations.borrowing import borrowing_notice
from routerisk.regulations.consignment import Consignment
from routerisk.regulations.document_line import EXAMPLE_LINE, read_line, read_number
from routerisk.regulations.exemptions import Exemptions, exemptions_of
from routerisk.regulations.goods import STRICTEST_TUNNEL_CODE, Cargo, DeclaredGoods, Goods, TunnelCode
from routerisk.regulations.goods_list import listings_named, number_named
from routerisk.regulations.numbered_goods import cargo_of_line, cargo_of_number
from routerisk.regulations.risk_category import NO_MODEL
from routerisk.schemas.requests import LoadItem

_DIVISIONS_WITH_NO_MASS_EXPLOSION = ("1.2", "1.3", "1.4", "1.6")
_DIVISIONS_TO_CHOOSE_FROM = {
    "2": "2.1 for a flammable gas, 2.2 for one that is neither flammable nor toxic, or 2.3 for a toxic one",
    "6": "6.1 for toxic substances, or 6.2 for infectious ones",
}
_SUGGESTIONS = 3


@dataclass(frozen=True)
class Load:
    """A load is all that one vehicle carries.

    Attributes:
        models: The reference cargoes whose risks stand for it, each once.
        goods: What the road rules see in it.
        notices: What may make an answer about it wrong.
        assumptions: What was assumed about it.
        spills_unmodelled: Whether it holds goods that pollute water and have no risk model.
        water_assumptions: Those of `assumptions` that say which goods are taken to pollute water.
        declared: What is known of each of its items.
        assumed_tunnel_codes: The tunnel codes that were neither declared nor known from a UN number.
        risk_share: The share of a full load's fatalities, for each model whose goods are all empty and uncleaned.
        consignments: Its items, each with the cargo that it names.
    """

    models: tuple[str, ...]
    goods: Goods
    notices: tuple[Notice, ...]
    assumptions: tuple[str, ...]
    spills_unmodelled: bool
    water_assumptions: tuple[str, ...] = ()
    declared: tuple[DeclaredGoods, ...] = ()
    assumed_tunnel_codes: tuple[str, ...] = ()
    risk_share: Mapping[str, float] = field(default_factory=dict, hash=False)
    consignments: tuple[Consignment, ...] = field(default=(), compare=False)


def identify(text: str, parameters: Parameters) -> Cargo:
    """Return the cargo that a text stands for.

    The text is a cargo's name, an ADR class, an RBM II category, a UN number, the whole name of listed goods, or a
    line of a transport document.

    Raises:
        InputError: The text is none of these.
    """
    cargo = cargo_of_code(text, parameters)
    if cargo is not None:
        return cargo
    digits = re.fullmatch(r"\d{2,3}", text.strip())
    if digits:
        return _cargo_of_short_number(digits[0], parameters)
    number = number_named(text, parameters)
    if number is None:
        raise _unknown_cargo_error(text, _lookup_key(text, parameters), parameters)
    return cargo_of_number(number, None, parameters)


def cargo_of_code(text: str, parameters: Parameters) -> Cargo | None:
    """Return the cargo of a text that can be nothing but a cargo, or None."""
    tables = parameters.cargo
    key = _lookup_key(text, parameters)
    if key in tables.cargo:
        reference = tables.cargo[key]
        return Cargo(
            name=key,
            model=key,
            labels=tuple(reference.labels),
            tunnel_code=reference.tunnel_code,
            adr_class=reference.class_,
        )
    if key in tables.other_rbm2_categories:
        return _cargo_of_category(key, parameters)
    adr_class = _bare_adr_class(key)
    if tables.classes.get(adr_class):
        return _cargo_of_class(adr_class, parameters)
    if adr_class in _DIVISIONS_TO_CHOOSE_FROM:
        raise InputError(f"Which division of class {adr_class} is it? Give {_DIVISIONS_TO_CHOOSE_FROM[adr_class]}.")
    number = read_number(text)
    if number is not None:
        return cargo_of_number(number.un_number, number.packing_group, parameters)
    line = read_line(text)
    if line is not None:
        return cargo_of_line(line, text, parameters)
    return None


def model_of(text: str, parameters: Parameters) -> str:
    """Return the reference cargo whose risks stand for a cargo, and refuse a cargo that has none."""
    model = identify(text, parameters).model
    if model is None:
        raise InputError(f'cargo: "{text}" has no risk model. Give one of {", ".join(parameters.cargo.cargo)}.')
    return model


def is_cargo(text: str, parameters: Parameters) -> bool:
    """Return whether a text surely names a cargo. A heading such as "paint" or "81" may mean something else."""
    try:
        return cargo_of_code(text, parameters) is not None
    except InputError:
        return False


def _lookup_key(text: str, parameters: Parameters) -> str:
    """Return a typed name in lower case with hyphens, or the reference cargo that it is another name for."""
    key = re.sub(r"[\s_]+", "-", text.strip().lower()).replace("oxidizer", "oxidiser")
    unhyphenated = {name.replace("-", ""): name for name in parameters.cargo.cargo}
    return parameters.cargo.key_of(key) or unhyphenated.get(key, key)


def _bare_adr_class(key: str) -> str:
    """Return a class without the words before it, and without an explosive's compatibility group."""
    adr_class = re.sub(r"^(adr-?)?(class-?)?", "", key).replace(",", ".")
    return re.sub(r"^(1\.\d)-?[a-s]$", r"\1", adr_class)


def _model_or_none(model: str) -> str | None:
    if model == NO_MODEL:
        return None
    return model


def _cargo_of_category(category: str, parameters: Parameters) -> Cargo:
    """Return the cargo of an RBM II category that an older study lacks, and that borrows another's footprints."""
    model = parameters.cargo.other_rbm2_categories[category]
    return Cargo(
        name=category,
        model=model,
        labels=tuple(parameters.cargo.cargo[model].labels),
        tunnel_code=STRICTEST_TUNNEL_CODE,
        notices=(borrowing_notice(category, model, parameters),),
        has_all_labels=False,
        adr_class=parameters.cargo.cargo[model].class_,
    )


def _cargo_of_class(adr_class: str, parameters: Parameters) -> Cargo:
    notices = []
    if adr_class in _DIVISIONS_WITH_NO_MASS_EXPLOSION:
        notices.append(EXPLOSIVE_RISK_OVERSTATED(adr_class=adr_class))
    return Cargo(
        name=f"class {adr_class}",
        model=_model_or_none(parameters.cargo.classes[adr_class]),
        labels=(adr_class,),
        tunnel_code=STRICTEST_TUNNEL_CODE,
        notices=tuple(notices),
        has_all_labels=False,
        adr_class=adr_class,
    )


def _cargo_of_short_number(digits: str, parameters: Parameters) -> Cargo:
    """Return the cargo of a UN number without its letters and leading zeros, which might also be something else."""
    cargo = cargo_of_number(f"UN{digits:0>4}", None, parameters)
    return replace(cargo, notices=(SHORT_NUMBER_READ(text=digits, cargo=cargo.name), *cargo.notices))


def _unknown_cargo_error(text: str, key: str, parameters: Parameters) -> InputError:
    """Return the refusal of a text, with the listed goods or the cargo that it may mean."""
    cargoes = parameters.cargo.cargo
    hint = did_you_mean(key, cargoes)
    listings = listings_named(text, parameters)[:_SUGGESTIONS]
    if listings and not hint:
        hint = f" Did you mean {' or '.join(f'{one.number} ({one.name[:50]})' for one in listings)}?"
    return InputError(
        f'"{text:.100}" is no known cargo.{hint} Give one of {", ".join(cargoes)}; an ADR class such as 2.1; a UN '
        f'number such as UN1203; or a line of the transport document, as in "{EXAMPLE_LINE}".'
    )


def resolve_load(items: list[LoadItem], parameters: Parameters, by_road: bool = True) -> Load:
    """Return the load that some items make up. The law takes the strictest of a mixed load (ADR 8.6.3.2).

    Tunnel codes count on the road alone, so nothing is said of them unless the load travels `by_road`.
    """
    cargoes = []
    for index, item in enumerate(items):
        with about_field(f"load.{index}.cargo"):
            cargoes.append(identify(item.cargo, parameters))
    masses = _explosive_masses_kg(items, cargoes)
    exemptions = Exemptions()
    if by_road:
        exemptions = exemptions_of(items, cargoes, parameters.goods)
    consignments = [
        Consignment(item, cargoes[index], masses[index], counts_in_tunnels=by_road and index not in exemptions.items)
        for index, item in enumerate(items)
    ]
    assumptions = [text for consignment in consignments for text in consignment.assumptions(parameters)]

    models = tuple(dict.fromkeys(cargo.model for cargo in cargoes if cargo.model))
    if len(models) > 1:
        assumptions.append(f"A mixed load risks the sum of a full load of each: {', '.join(models)}.")

    burns = any(cargo.burns_or_explodes for cargo in cargoes)
    partly_labelled = [cargo.name for cargo in cargoes if not cargo.has_all_labels]
    if partly_labelled and not burns:
        burns = True
        assumptions.append(
            f"{partly_labelled[0]} may carry a flammable or oxidising label too: give its UN number to rule that out."
        )

    categories = [one.barred_from for index, one in enumerate(consignments) if index not in exemptions.items]
    polluting = [consignment.cargo for consignment in consignments if consignment.pollutes_water]
    goods = Goods(
        barred_from=min(filter(None, [*categories, exemptions.barred_from]), default=None),
        water_polluting=bool(polluting),
        burns_or_explodes=burns,
        cargoes=_kinds_of(cargoes, parameters),
    )
    notices = [notice for consignment in consignments for notice in consignment.notices(parameters)]
    loaded_models = {consignment.cargo.model for consignment in consignments if not consignment.is_empty}
    return Load(
        models=models,
        goods=goods,
        notices=(*notices, *exemptions.notices),
        assumptions=tuple(assumptions),
        spills_unmodelled=any(cargo.model is None and not cargo.is_gas for cargo in polluting),
        water_assumptions=tuple(text for consignment in consignments for text in consignment.water_assumptions()),
        declared=tuple(consignment.declared for consignment in consignments),
        assumed_tunnel_codes=tuple(dict.fromkeys(one.tunnel_code.text for one in consignments if one.code_is_assumed)),
        risk_share={
            model: parameters.goods.empty_uncleaned.risk_share for model in models if model not in loaded_models
        },
        consignments=tuple(consignments),
    )


def _kinds_of(cargoes: Sequence[Cargo], parameters: Parameters) -> frozenset[str]:
    """Return the cargoes whose bans hold for a load: its models, their kin, and the cargo of each ADR class in it."""
    tables = parameters.cargo
    kinds = {cargo.model for cargo in cargoes if cargo.model}
    kinds.update([tables.kin_of(model) for model in kinds])
    kinds.update(tables.classes.get(cargo.adr_class, NO_MODEL) for cargo in cargoes if cargo.un_number)
    return frozenset(kinds - {NO_MODEL})


def _explosive_masses_kg(items: Sequence[LoadItem], cargoes: Sequence[Cargo]) -> list[float | None]:
    """Return, for each item, the net explosive mass by which its tunnel code is read.

    With explosives on board it is the total of the vehicle, which is unknown if the mass of one of them is. Goods
    whose declared code depends on that mass count as explosives.
    """
    explosives = [
        item
        for item, cargo in zip(items, cargoes, strict=True)
        if cargo.is_explosive or TunnelCode.parse(item.tunnel_code or cargo.tunnel_code).depends_on_mass
    ]
    if not explosives:
        return [item.net_explosive_kg for item in items]
    total_kg = None
    if all(item.net_explosive_kg is not None for item in explosives):
        total_kg = sum(item.net_explosive_kg or 0 for item in items)
    return [total_kg] * len(items)

"""This module words the comparison of a tunnel's categories, for a councillor first."""

from collections.abc import Mapping, Sequence

from routerisk.parameters.tunnels import TunnelParameters
from routerisk.routing.comparison import table_title
from routerisk.schemas.tunnels import CATEGORIES, Category, CategoryRisk, TunnelDescription
from routerisk.wording import scientific

MEANINGS: dict[Category, str] = {
    "A": "open to all dangerous goods",
    "B": "closed to goods that can cause a very large explosion",
    "C": "closed to goods that can cause a large explosion or toxic release",
    "D": "closed to goods that can cause a large explosion, toxic release or fire",
    "E": "closed to nearly all dangerous goods",
}
_ABOUT_THE_SAME = 1.1
NO_SUBSTITUTE = "This is a screening. It is no substitute for the tunnel's own risk study."
LIMITS = [
    NO_SUBSTITUTE,
    "Smoke, heat, blast and gas are means over the tube's cross-section. Layers of smoke, gradients, drains, "
    "sprinklers, fire that spreads to other vehicles, rescue and damage to the structure are not modelled.",
    "Accidents are as frequent in the tunnel as on the same road in the open. Fires of ordinary lorries, which no "
    "category prevents, are not counted.",
    "Each cargo is a full tank, or a full load of explosives. Packaged goods may pass stricter categories than these.",
    "Where the transports start and end is not known. They are followed along the roads that lead to the tunnel, and "
    "all take the fastest legal way round on this map. Roads that both ways share are left out of every sum.",
    "Categories that hold only at some hours, and escorted convoys, are not compared.",
]


def once_in(per_year: float) -> str:
    """Return expected fatalities as a councillor reads them, such as "one death in 1,700 years"."""
    if per_year <= 0:
        return "no deaths"
    if per_year >= 0.5:
        return f"{per_year:.2g} deaths a year"
    return f"one death in {float(f'{1 / per_year:.2g}'):,.0f} years"


def finding(
    tunnel: TunnelDescription, risks: Sequence[CategoryRisk], lowest: Mapping[str, Category], model: TunnelParameters
) -> list[str]:
    """Return the paragraphs of the finding, the most important first."""
    if not lowest:
        return [
            "The categories cannot be compared, because this map holds no legal way round the tunnel.",
            f"Open to all dangerous goods, the tunnel itself is expected to cause {once_in(risks[0].in_tunnel)}."
            + _break_even(tunnel),
            NO_SUBSTITUTE,
        ]
    best = risks[CATEGORIES.index(next(iter(lowest.values())))]
    if not any(risk.expected_fatalities_per_year for risk in risks):
        return ["No category has any risk, since no dangerous goods are known to want this tunnel.", NO_SUBSTITUTE]
    return [
        _headline(best, risks, lowest),
        f"{_of_the_lowest(best)} {_of_today(tunnel, best, risks)}".strip(),
        *_of_the_neighbours(best, risks),
        f"{_significance(risks, model)} {_by_rates(lowest)}".strip(),
        NO_SUBSTITUTE,
    ]


def category_of_losers(best: CategoryRisk | None, risks: Sequence[CategoryRisk]) -> CategoryRisk | None:
    """Return the category whose losers are told of: the best if it changes anything, or else the last that does."""
    if best and best.losers_and_gainers:
        return best
    return next((risk for risk in reversed(risks) if risk.losers_and_gainers), None)


def _of_the_neighbours(best: CategoryRisk, risks: Sequence[CategoryRisk]) -> list[str]:
    risk = category_of_losers(best, risks)
    if not risk or not risk.losers_and_gainers:
        return []
    opening = f"Category {risk.category}, in place of today's rules, would move the neighbours' risk."
    return [f"{opening} {risk.losers_and_gainers.summary}"]


def _break_even(tunnel: TunnelDescription) -> str:
    if not tunnel.equal_open_road_km:
        return ""
    return (
        f" That is as much as the same transports cause on {tunnel.equal_open_road_km:,.1f} km of this map's open "
        "roads of that kind. A way round that adds more such road than that would add risk."
    )


def _headline(best: CategoryRisk, risks: Sequence[CategoryRisk], lowest: Mapping[str, Category]) -> str:
    worse = [risk.category for risk in risks if risk.significance in ("possible", "clear")]
    if not worse and len(set(lowest.values())) > 1:
        return "Risk alone does not decide: which category has the least depends on whose accident rates are right."
    if not worse:
        return f"Risk alone does not decide: category {best.category} has the least, but not significantly."
    as_good = [risk.category for risk in risks if risk.category not in worse and risk is not best]
    text = f"Category {best.category} has the least risk"
    if as_good:
        return f"{text}, and {listed(as_good)} cannot be told from it."
    return f"{text}."


def _of_the_lowest(best: CategoryRisk) -> str:
    total = best.expected_fatalities_per_year or 0
    text = (
        f"Under {best.category} the tunnel is {MEANINGS[best.category]}. Counting road users and neighbours, in the "
        f"tunnel and on the way round, that means {once_in(total)} ({scientific(total)} a year)."
    )
    if best.diverted_per_year:
        text += f" {best.diverted_per_year:,.0f} transports a year go round, {_minutes(best.extra_minutes or 0)}."
    return text


def _minutes(extra: float) -> str:
    if extra < 1:
        return "with less than a minute lost"
    return f"and each takes {extra:.0f} min longer"


def _of_today(tunnel: TunnelDescription, best: CategoryRisk, risks: Sequence[CategoryRisk]) -> str:
    if tunnel.category_today is None:
        return "Its rules today match no category."
    today = risks[CATEGORIES.index(tunnel.category_today)]
    text = f"Today's rules amount to category {today.category}"
    if not tunnel.has_mapped_rule:
        text = f"The map shows no rule there, so today it counts as {today.category}"
    if today is best or not today.ratio_to_lowest:
        return f"{text}."
    if today.ratio_to_lowest < _ABOUT_THE_SAME:
        return f"{text}, with about the same risk."
    risk = once_in(today.expected_fatalities_per_year or 0)
    return f"{text}: {risk}, or {today.ratio_to_lowest:.1f} times as much."


def _significance(risks: Sequence[CategoryRisk], model: TunnelParameters) -> str:
    limits = model.significance
    text = (
        f"The models are rough, so a risk must be {limits.possible_from:g} times another to count as higher, "
        f"and {limits.clear_from:g} times to be clearly so."
    )
    clear = [risk.category for risk in risks if risk.significance == "clear"]
    possible = [risk.category for risk in risks if risk.significance == "possible"]
    if clear:
        text += f" The risk is clearly higher under {listed(clear)}."
    if possible:
        text += f" It is probably higher under {listed(possible)}."
    if not clear and not possible:
        worst = max(risks, key=lambda risk: risk.ratio_to_lowest or 0)
        text += f" The highest, under {worst.category}, is {worst.ratio_to_lowest or 1:.1f} times the lowest"
        if (worst.ratio_to_lowest or 1) >= limits.possible_from:
            text += ", but less by other accident rates"
        text += "."
    return text


def _by_rates(lowest: Mapping[str, Category]) -> str:
    titles = [table_title(table) for table in lowest]
    if len(lowest) < 2:
        return ""
    if len(set(lowest.values())) == 1:
        return f"The same category is lowest by {listed(titles)}."
    by_table = [f"{category} by {title}" for title, category in zip(titles, lowest.values(), strict=True)]
    return f"Which is lowest depends on the accident rates: it is {listed(by_table)}."


def screening_sentence(tunnel: TunnelDescription, open_to_all: CategoryRisk, model: TunnelParameters) -> str:
    """Return how the tunnel's own risk compares with the figures from which some countries ask for a study."""
    per_km = open_to_all.in_tunnel / tunnel.length_m * 1000
    return (
        f"Open to all goods, accidents in the tunnel cause {open_to_all.in_tunnel:.1e} deaths a year, or {per_km:.1e} "
        f"for each km. That is {open_to_all.in_tunnel / model.screening.per_year:.2g} times the figure from which "
        f"France and Austria are taken to ask for a study, and {per_km / model.screening.per_km_year:.2g} times "
        "Germany's. Those figures are unconfirmed, and are meant for another model, so they cannot show that no "
        "study is needed."
    )


def listed(items: Sequence[str]) -> str:
    """Return some words as a list within a sentence, such as "A, B and C"."""
    if len(items) == 1:
        return items[0]
    return f"{', '.join(items[:-1])} and {items[-1]}"

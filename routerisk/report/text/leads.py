"""These sentences lead the text of a study, of its worst places and of a point, with the finding in plain words."""

from collections import Counter
from collections.abc import Iterator, Sequence

from routerisk.exposure.town_finder import with_town
from routerisk.schemas.criteria import Verdict
from routerisk.schemas.requests import Mode
from routerisk.schemas.study import Hotspot, Hotspots, Inspection, NearbyPlace, SegmentProfile, StudySummary
from routerisk.wording import (
    chance_a_year,
    counted,
    deaths_a_trip,
    deaths_a_year,
    listed,
    percentage,
    round_number,
)

_LINES: dict[Mode, str] = {"road": "roads", "rail": "railways", "waterway": "waterways", "pipeline": "pipelines"}
_NEARLY_ALL = 0.995
_GRAVEST_FIRST: tuple[Verdict, ...] = ("intolerable", "alarp", "acceptable")


def lines_of(modes: Sequence[Mode]) -> str:
    """Return what the lines of some modes are called, as in "roads and railways"."""
    return listed([_LINES[mode] for mode in modes])


def study_lead(study: StudySummary) -> str:
    """Return what a study's transports are expected to do, and where that risk comes from."""
    fatalities = study.expected_fatalities_per_year
    if fatalities is None:
        return "The map shows no people, so the deaths that dangerous goods could cause here are not known."
    text = f"Dangerous-goods accidents are expected to cause {deaths_a_year(fatalities)}"
    if study.flows_assumed:
        text += ", on assumed traffic"
    text += "."
    if not study.people.day + study.people.night:
        return f"{text} That counts only people in other vehicles: the map shows nobody beside the {_all_lines(study)}."
    if fatalities and len(study.modes) > 1:
        by_mode = {mode: results.expected_fatalities_per_year or 0 for mode, results in study.modes.items()}
        mode = max(by_mode, key=by_mode.__getitem__)
        share = by_mode[mode] / fatalities
        amount = "nearly all" if share > _NEARLY_ALL else percentage(share)
        text += f" The {_LINES[mode]} cause {amount} of that."
    return text


def study_verdicts(study: StudySummary) -> Iterator[str]:
    """Yield the verdicts on a study by the criteria that count. There are none if it has no people."""
    judged_by = study.judged_by
    if judged_by is None or judged_by.name not in study.acceptance:
        return
    acceptance = study.acceptance[judged_by.name]
    if acceptance.individual:
        yield _most_exposed(study) + judged_by.sentence(acceptance.individual, "individual", "that risk")
    if acceptance.societal:
        subject = "the risk of many deaths at once, on the worst kilometre"
        if acceptance.societal == acceptance.individual:
            yield f"So is {subject}.{judged_by.caveat_on('societal')}"
        else:
            yield judged_by.sentence(acceptance.societal, "societal", f"{subject},")


def most_exposed(study: StudySummary) -> tuple[int, float] | None:
    """Return the people within the highest contour that holds any, and that contour's individual risk."""
    for contour in sorted(study.contours, key=lambda contour: -contour.individual_risk_per_year):
        people = round(max(contour.people_inside.day, contour.people_inside.night))
        if people:
            return people, contour.individual_risk_per_year
    return None


def _most_exposed(study: StudySummary) -> str:
    """Return a sentence on the highest contour that holds a person, with a space after it."""
    exposed = most_exposed(study)
    if exposed:
        people, risk = exposed
        who = f"The most exposed neighbours, about {people:,} people, are"
        if people == 1:
            who = "The most exposed neighbour is"
        return f"{who} where the chance of being killed is over {chance_a_year(risk)}. "
    lowest = min((contour.individual_risk_per_year for contour in study.contours), default=0)
    return f"No neighbour is where the chance of being killed reaches {chance_a_year(lowest)}. "


def _all_lines(study: StudySummary) -> str:
    return lines_of(list(study.modes))


def ranking_lead(answer: Hotspots) -> str:
    """Return which place is the worst, how bad it is, and who is nearest to it."""
    if not answer.hotspots:
        return "No place ranks."
    worst = answer.hotspots[0]
    text = f"The worst place is {with_town(worst.name, worst.town)}. {_figure_in_words(answer, worst)}"
    if worst.vulnerable_places and answer.by != "environment":
        text += f" {_nearest_in_words(worst.vulnerable_places[0])}"
    return text


def verdict_on_place(answer: Hotspots, spot: Hotspot) -> Verdict | None:
    """Return the verdict on the kilometre round a place by the criteria that count, if there is one."""
    if answer.judged_by is None:
        return None
    return spot.verdicts.get(answer.judged_by.name)


def ranking_verdicts(answer: Hotspots) -> Iterator[str]:
    """Yield the gravest verdict on the places of a list, with the number of places that have it."""
    if answer.judged_by is None or answer.by == "environment":
        return
    counts = Counter(verdict_on_place(answer, spot) for spot in answer.hotspots)
    for verdict in _GRAVEST_FIRST:
        if counts[verdict]:
            where = f"{counts[verdict]} of the {len(answer.hotspots)} places"
            if counts[verdict] == len(answer.hotspots):
                where = "every place on the list"
            yield answer.judged_by.sentence(verdict, "societal", f"today's risk of many deaths at once at {where}")
            return


def _figure_in_words(answer: Hotspots, spot: Hotspot) -> str:
    """Return a sentence on the figure by which a place was ranked."""
    goods = answer.cargo or "dangerous goods"
    match answer.by:
        case "qra":
            deaths = deaths_a_year(spot.expected_fatalities_per_km_year)
            return f"On a kilometre like it, accidents with {goods} are expected to cause {deaths}."
        case "transport":
            deaths = deaths_a_trip(spot.expected_fatalities_per_transport_km or 0, trip="transport")
            return f"On a kilometre like it, {goods} is expected to cause {deaths}."
        case "environment":
            area = round_number(spot.expected_harm_m2_per_km_year or 0)
            return (
                f"On a kilometre like it, accidents with {goods} are expected to harm {area} m² of nature a year, "
                "weighted by how sensitive it is."
            )
        case "trans":
            return (
                f"It scores {spot.trans_score} by TRANS, which multiplies a grade for the likelihood of an accident by "
                "one for the people near it. Each grade is from 1 to 10, and each kind of cargo adds its own product."
            )


def _nearest_in_words(place: NearbyPlace) -> str:
    return f"The nearest vulnerable or crowded place is {place_in_words(place)}."


def place_in_words(place: NearbyPlace) -> str:
    """Return a vulnerable place with its kind, town and distance, as in "De Regenboog (school, Kampen) at 10 m"."""
    kind = "crowded place" if place.kind == "crowd" else place.kind.replace("-", " ")
    if place.name:
        return f"{place.name} ({with_town(kind, place.town)}) at {place.distance_m:,.0f} m"
    if place.town:
        return f"an unnamed {kind} ({place.town}) at {place.distance_m:,.0f} m"
    return f"an unnamed {kind} at {place.distance_m:,.0f} m"


def ranking_scope(answer: Hotspots) -> str:
    """Return which cargoes and modes a list covers and leaves out, and in which towns its places lie."""
    goods = f"{answer.cargo} alone" if answer.cargo else "all cargoes"
    text = f"The list covers {goods}, on the {lines_of(answer.modes)}."
    if answer.modes_left_out:
        text += f" It leaves out the {lines_of(answer.modes_left_out)}."
    if answer.by == "transport":
        text += " It takes the main lines that are open to that cargo, and any other that carries it."
    towns = Counter(spot.town for spot in answer.hotspots if spot.town)
    if len(towns) > 1:
        town, count = towns.most_common(1)[0]
        if count > 1:
            text += f" Of its {counted(len(answer.hotspots), 'place')}, {count} are in {town}."
    return text


def point_lead(answer: Inspection) -> str:
    """Return the individual risk at a point. If that counts one mode, the total follows."""
    risk = chance_a_year(answer.individual_risk_per_year, figure=True)
    text = f"For someone who is always at this point, unprotected, the chance of being killed is {risk}"
    text += f", from dangerous goods on the {lines_of(list(answer.individual_risk_by_mode))}"
    if not answer.modes_left_out:
        return f"{text}."
    total = chance_a_year(answer.individual_risk_all_modes_per_year, figure=True)
    return f"{text} alone. With the {lines_of(answer.modes_left_out)} it is {total}."


def point_verdict(answer: Inspection) -> Iterator[str]:
    """Yield the verdict on the individual risk at a point, which is always that on all modes together."""
    judged_by = answer.judged_by
    if judged_by is None:
        return
    subject = "that risk"
    if answer.modes_left_out:
        subject = "that total"
    yield judged_by.sentence(answer.verdicts_all_modes[judged_by.name], "individual", subject)


def segment_lead(segment: SegmentProfile, distance_m: float) -> str:
    """Return which line is nearest to a point, what it is expected to do, and who is nearest to it."""
    text = f"The nearest line is {with_town(segment.name, segment.town)}, {distance_m:,.0f} m away."
    if segment.expected_fatalities_per_km_year:
        text += f" A kilometre like it is expected to cause {deaths_a_year(segment.expected_fatalities_per_km_year)}."
    if segment.vulnerable_places:
        text += f" {_nearest_in_words(segment.vulnerable_places[0])}"
    return text

"""This is the report on a haulier's recorded trips: one track, or a whole fleet's."""

from collections import Counter

from routerisk.notices.tracks import TRACK_HAS_GAPS
from routerisk.regulations.signs import sign_in_words
from routerisk.report.html import lay_terms
from routerisk.report.html.document import PageOne, Picture
from routerisk.report.html.findings import ROUTING_LIMITS, Findings, reliance_of_load
from routerisk.report.plots.tracks import track_plots
from routerisk.report.text.tracks import score_results, verdict_of
from routerisk.routing.comparison import ABOUT_THE_SAME
from routerisk.schemas.routes import Ban
from routerisk.schemas.study import ByGroup
from routerisk.schemas.tracks import ScoredTrack, Scores
from routerisk.storage.data import StudyData
from routerisk.wording import counted, deaths_a_trip, listed, percentage

_MOST_PLACES = 3
_METHOD = (
    "Each track is cut into trips where the vehicle stands, and each trip is matched to the roads. It is then checked "
    "against the mapped rules for this load and vehicle, at its own time if it has one, and compared with the best "
    "legal route between its ends. The avoidable risk is what that route would have saved."
)


def track_findings(study: StudyData, answer: Scores) -> Findings:
    """Return the findings on some recorded trips."""
    splits = [track.route.expected_fatalities_by_group for track in answer.tracks]
    by_group = ByGroup.total(split for split in splits if split)
    title = f"The trip {answer.tracks[0].name}"
    if len(answer.tracks) > 1:
        title = f"{counted(len(answer.tracks), 'trip')} by {_vehicles(answer)}"
    return Findings(
        kind="Check of recorded trips",
        title=title,
        page_one=_page_one(study, answer),
        reliance=reliance_of_load("road", answer.risk_models, by_group),
        summary=[verdict_of(answer)],
        pictures=[],
        results=list(score_results(answer)),
        method=[_METHOD],
        limits=[*ROUTING_LIMITS, "A permit that lifts a ban is not known. Speed and rest times are not checked."],
    )


def _vehicles(answer: Scores) -> str:
    names = list(dict.fromkeys(track.vehicle for track in answer.tracks))
    if len(names) == 1:
        return names[0]
    return counted(len(names), "vehicle")


def _page_one(study: StudyData, answer: Scores) -> PageOne:
    tracks = answer.tracks
    load = lay_terms.load_in_words(answer.cargo, None, study.parameters)
    km = sum(track.route.length_m for track in tracks) / 1000
    breaches = [ban for track in tracks for ban in track.breaches]
    verdict = ""
    if any(not ban.doubt for ban in breaches):
        verdict = "intolerable"
    elif breaches or _in_general_ban(answer):
        verdict = "alarp"
    draw = track_plots(study, answer)["track-map"]
    return PageOne(
        about=(
            f"This report checks {counted(len(tracks), 'recorded trip')} with {load}, {km:,.1f} km in all. It asks "
            "whether the roads that were driven are open to that load, and whether a safer legal way was there."
        ),
        headline=_headline(answer),
        finding=[*_where(breaches), *_general_bans(answer), *_risk(answer)],
        sureness=_sureness(answer, breaches),
        actions=_actions(answer, breaches),
        picture=Picture("The roads that were driven, and any place where a rule was broken.", draw, "overview"),
        verdict=verdict,
    )


def _is_partly_unchecked(answer: Scores) -> bool:
    return bool(answer.unchecked) or any(notice.code == TRACK_HAS_GAPS.code for notice in answer.notices)


def _headline(answer: Scores) -> str:
    tracks = answer.tracks
    breaking = [track for track in tracks if track.breaches]
    if not breaking and _is_partly_unchecked(answer):
        return "As far as could be checked, no ban or limit on the map was broken."
    if not breaking:
        return "No ban or limit on the map was broken."
    breaches = [ban for track in breaking for ban in track.breaches]
    broke = "may have broken" if all(ban.doubt for ban in breaches) else "broke"
    times = "once" if len(breaches) == 1 else f"{len(breaches):,} times"
    if len(tracks) == 1:
        return f"The trip {broke} a ban or a limit {times}."
    return f"{len(breaking):,} of the {len(tracks):,} trips {broke} a ban or a limit, {times} in all."


def _places(breaches: list[Ban]) -> list[str]:
    """Return each road and sign that was disobeyed, the most frequent first."""
    counts = Counter((ban.name, _sign(ban)) for ban in breaches)
    places = []
    for (road, sign), count in counts.most_common():
        if count > 1:
            sign += f", {count:,} times"
        places.append(f"{road} ({sign})")
    return places


def _sign(ban: Ban) -> str:
    if ban.effect == "turn forbidden":
        return "a forbidden turn"
    return sign_in_words(ban.rule)


def _where(breaches: list[Ban]) -> list[str]:
    if not breaches:
        return []
    return [f"That was on {listed(_places(breaches), _MOST_PLACES)}."]


def _in_general_ban(answer: Scores) -> int:
    return sum(track.meets_general_ban for track in answer.tracks)


def _general_bans(answer: Scores) -> list[str]:
    if not _in_general_ban(answer):
        return []
    return [f"{counted(_in_general_ban(answer), 'trip')} ran in the hours of a national weekend, night or holiday ban."]


def _avoidable_share(answer: Scores) -> float:
    risk = sum(track.route.expected_fatalities or 0 for track in answer.tracks)
    if not risk:
        return 0.0
    return sum(track.avoidable_fatalities or 0 for track in answer.tracks) / risk


def _risk(answer: Scores) -> list[str]:
    risks = [track.route.expected_fatalities for track in answer.tracks]
    if None in risks:
        return ["No deaths can be worked out for these trips, so only the rules were checked."]
    text = f"Driving like this is expected to cause {deaths_a_trip(sum(risk or 0 for risk in risks) / len(risks))}."
    if _avoidable_share(answer) >= ABOUT_THE_SAME:
        return [f"{text} The best legal routes would have avoided {percentage(_avoidable_share(answer))} of that risk."]
    if any(track.best for track in answer.tracks):
        return [f"{text} The best legal routes would have been no safer."]
    return [text]


def _most_avoidable(answer: Scores) -> ScoredTrack | None:
    """Return the trip on which the best route would have saved most, if the saving in all is worth a word."""
    if _avoidable_share(answer) < ABOUT_THE_SAME:
        return None
    return max(answer.tracks, key=lambda track: track.avoidable_fatalities or 0)


def _sureness(answer: Scores, breaches: list[Ban]) -> list[str]:
    offset_m = sum(track.mean_offset_m for track in answer.tracks) / len(answer.tracks)
    sentences = [f"The recorded positions lie {offset_m:,.0f} m from the roads taken to be driven, on average."]
    doubtful = sum(bool(ban.doubt) for ban in breaches)
    if doubtful:
        sentences.append(f"The record or the map leaves {doubtful:,} of the {len(breaches):,} breaches in doubt.")
    if answer.unchecked:
        sentences.append(f"{counted(len(answer.unchecked), 'part')} could not be checked, and may hide a breach.")
    if breaches:
        sentences.append("The rules are those on the map. A permit, or a sign that has changed, is not known here.")
    else:
        sentences.append("A sign that nobody has put on the map is not known here.")
    worst = _most_avoidable(answer)
    if worst and worst.comparison:
        sentences += lay_terms.firmness_in_words(worst.comparison.risk_reduction_by_rates, f"gain for {worst.name}")
    return sentences


def _actions(answer: Scores, breaches: list[Ban]) -> list[str]:
    actions = []
    if breaches:
        road = Counter(ban.name for ban in breaches).most_common(1)[0][0]
        vehicle = max(answer.vehicles, key=lambda summary: summary.breaches).vehicle
        actions.append(f"Check the signs on {road}. If they stand, keep the lorries off it or get a permit.")
        if len(answer.vehicles) > 1:
            actions.append(f"Go through this with the drivers, first that of {vehicle}.")
        else:
            actions.append("Go through this with the driver.")
    if _in_general_ban(answer):
        actions.append("Check that the trips in the hours of a national ban had a permit.")
    worst = _most_avoidable(answer)
    if worst and worst.best:
        actions.append(f"For trips like {worst.name}, plan the way by {lay_terms.main_roads(worst.best.roads)}.")
    if _is_partly_unchecked(answer):
        actions.append("Get a fuller record, or a larger map, for the parts that could not be checked.")
    return actions or ["Nothing here calls for a change of route."]

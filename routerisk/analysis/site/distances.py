"""The sources from which a measure's distance counts are chosen here."""

from contextlib import suppress

import shapely

from routerisk.analysis.site.evaluation import Evaluator
from routerisk.analysis.site.measures import CannotBeTakenError, SiteLayout, cleared
from routerisk.analysis.site.societal import expected_fatalities
from routerisk.analysis.site.sources import Source
from routerisk.analysis.site.weighing import WeighedSources
from routerisk.errors import InputError, did_you_mean
from routerisk.schemas.site import Measure


def counted_from(measure: Measure, layout: SiteLayout, weighed: WeighedSources, evaluator: Evaluator) -> list[Source]:
    """Return the source that a measure names, or else those that matter.

    A strip is not cleared along a lesser source where that would only push the people towards a graver one, unless the
    lesser source's own individual risk is over the limit.
    """
    if measure.source is not None:
        return [_named(measure.source, evaluator)]
    if measure.kind not in ("setback", "no-lingering"):
        return weighed.that_matter

    def fatalities_with(sources: list[Source]) -> float:
        return expected_fatalities(evaluator.accidents(cleared(layout, measure, sources), weighed.that_matter))

    chosen = weighed.that_matter[:1]
    for source in weighed.that_matter[1:]:
        touches = shapely.dwithin(source.geometry, layout.population.plot, measure.distance_m)
        if touches and source.name not in weighed.over_the_limit:
            with suppress(CannotBeTakenError):
                if fatalities_with([*chosen, source]) > fatalities_with(chosen):
                    continue
        chosen.append(source)
    return chosen


def _named(name: str, evaluator: Evaluator) -> Source:
    by_name = {source.name: source for source in evaluator.sources}
    if name not in by_name:
        hint = did_you_mean(name, by_name)
        raise InputError(f'source: no "{name}" is within reach.{hint} Give one of {", ".join(by_name)}.')
    return by_name[name]

"""A site's sources are weighed here, to tell those that matter from those that only happen to lie near."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from routerisk.analysis.site.evaluation import SiteRisks
from routerisk.analysis.site.societal import shares_by_source
from routerisk.analysis.site.sources import Source
from routerisk.schemas.assessment import AppliedCriteria


class WeighedSources(NamedTuple):
    """These are a site's sources by their weight.

    Attributes:
        that_matter: Those that matter, the weightiest first. There is always one.
        over_the_limit: The names of those that alone bring the site an individual risk that is not acceptable.
    """

    that_matter: list[Source]
    over_the_limit: set[str]


def weigh_sources(
    sources: Sequence[Source], given: Collection[Source], risks: SiteRisks, criteria: AppliedCriteria, from_share: float
) -> WeighedSources:
    """Return which sources matter: those `given` in the site file, and those that bring `from_share` of any risk."""
    societal_share = shares_by_source(risks.accidents, criteria)
    total = risks.total_individual
    limit = min(line.limit for line in criteria.individual)
    weight = {}
    over_the_limit = set()
    for source in sources:
        if source.is_remainder:
            continue
        individual = risks.from_source(source).total_individual
        individual_share = individual[total.argmax()] / (total.max() or 1)
        weight[source] = max(societal_share.get(source.name, 0), individual_share)
        if individual.max() > limit:
            over_the_limit.add(source.name)
    first, *others = sorted(weight, key=lambda source: -weight[source])
    that_matter = [
        source for source in others if source in given or source.name in over_the_limit or weight[source] >= from_share
    ]
    return WeighedSources([first, *that_matter], over_the_limit)

"""These notices concern the assessment of a site: its inputs, its method and its results."""

from routerisk.cures import Cure
from routerisk.notices.notice import NoticeType

ATTRIBUTE_NOT_COUNTED = NoticeType(
    code="site_attribute_not_counted",
    level="caution",
    bears_on="answer",
    problem='The attribute "{attribute}" of the areas is not counted as people.',
)
SOURCE_ENDS_NEAR_SITE = NoticeType(
    code="source_ends_near_site",
    level="caution",
    bears_on="answer",
    problem="{source} ends {distance_m:.0f} m from the site, and accidents beyond its end are not counted.",
    cure=Cure(plain="If it goes on, draw it a kilometre past the site."),
)
SOURCE_CROSSES_SITE = NoticeType(
    code="source_crosses_site",
    level="caution",
    bears_on="answer",
    problem="{source} runs through the areas, so some of their people are counted as being on it.",
)
SOURCE_IN_SEVERAL_LINES = NoticeType(
    code="source_in_several_lines",
    level="caution",
    bears_on="answer",
    problem="{source} is drawn as {lines} separate lines, and each carries all its transports.",
)
CARGO_WITHOUT_SCENARIO = NoticeType(
    code="site_cargo_without_scenario",
    level="serious",
    bears_on="answer",
    problem="{source}: {cargo} is left out, as {method} has no scenario for it.",
)
WEATHER_NOT_USED = NoticeType(
    code="site_weather_not_used",
    level="serious",
    bears_on="answer",
    problem="weather is not used: {method} takes each source's wind_towards and wind_along.",
)
WEATHER_CLASSES_NOT_USED = NoticeType(
    code="site_weather_classes_not_used",
    level="serious",
    bears_on="answer",
    problem="weather_classes is not used: only swedish-physics on rectangles takes it.",
)
WIND_SHARES_NOT_USED = NoticeType(
    code="site_wind_shares_not_used",
    level="serious",
    bears_on="answer",
    problem="wind_towards and wind_along are not used: on areas, {method} takes a wind rose.",
)
WIDTH_NOT_USED = NoticeType(
    code="site_width_not_used",
    level="caution",
    bears_on="answer",
    problem="{source}: width_m is not used, as {method} puts every accident on the centre line. Only rbm2 takes it.",
)
HOT_COLD_RATIO_NOT_USED = NoticeType(
    code="site_hot_cold_ratio_not_used",
    level="serious",
    bears_on="answer",
    problem="{source}: hot_cold_ratio is not used, as {method} has a fixed chance of a BLEVE. Only rbm2 takes it.",
)
BLEVE_TOO_SMALL = NoticeType(
    code="bleve_too_small",
    level="caution",
    bears_on="answer",
    problem=(
        "This method's BLEVE is an 80 m square, where RBM II's has a radius of 78 m. "
        "That halves its reach, and can halve the distance to 1e-7: compare with gis-shapes or rbm2."
    ),
)
MEASURE_WITHOUT_EFFECT = NoticeType(
    code="measure_without_effect",
    level="info",
    bears_on="answer",
    problem="{measure} changes no figure, on this site and by {method}.",
)
NOBODY_WITHIN_REACH = NoticeType(
    code="site_out_of_reach",
    level="caution",
    bears_on="answer",
    problem="The expected fatalities are zero: there are no mapped people within reach.",
)
EVENT_CROWD_NOT_COUNTED = NoticeType(
    code="site_event_crowd_not_counted",
    level="info",
    bears_on="answer",
    problem=(
        "The site lies on the event place {name}. Its crowd of {people:,.0f} counts in the worst kilometre, and is not "
        "among the site's own people."
    ),
)
NOBODY_BY_DAY = NoticeType(
    code="site_nobody_by_day",
    level="caution",
    bears_on="answer",
    problem=(
        "The site has {people} by night where it has nobody by day. Accidents by day then kill nobody there, so the "
        "verdict may be too mild."
    ),
    cure=Cure(plain="Give the people by day too. For a drawn area, dwellings or residents are split by day and night."),
)
PEOPLE_ON_PLOT_STAY = NoticeType(
    code="site_people_on_plot_stay",
    level="info",
    bears_on="answer",
    problem=(
        "The study has people on the plot today: about {day:,.0f} by day and {night:,.0f} by night. The worst "
        "kilometre counts the plan's people on top of them."
    ),
    cure=Cure(plain='If the plan takes their place, give people_on_plot = "leave".'),
)
PEOPLE_ON_PLOT_LEAVE = NoticeType(
    code="site_people_on_plot_leave",
    level="caution",
    bears_on="answer",
    problem=(
        "Those on the plot today, about {day:,.0f} by day and {night:,.0f} by night, are taken to leave, as you asked. "
        "So the worst kilometre shows the plan's people less those."
    ),
    cure=Cure(plain="Check the study's count against what stands there."),
)
MEASURE_RAISES_RISK = NoticeType(
    code="measure_raises_risk",
    level="caution",
    bears_on="answer",
    problem="{measure} raises the risk: {rises}.",
)
MEASURE_NOT_TAKEN = NoticeType(
    code="measure_not_taken",
    level="serious",
    bears_on="answer",
    problem="{measure} is left out. {reason}",
)
MEASURE_LEAVES_LITTLE_ROOM = NoticeType(
    code="measure_leaves_little_room",
    level="caution",
    bears_on="answer",
    problem="{measure} leaves {share} of the ground, and all the people are taken to fit on that.",
    cure=Cure(plain="If they do not, draw the plan anew with fewer."),
)
LINES_SCALED_TO_OUTDOOR_AREA = NoticeType(
    code="lines_scaled_to_outdoor_area",
    level="caution",
    bears_on="answer",
    problem=(
        "The societal lines are scaled to the outdoor area's {length_m:,.0f} m, which is shorter than the buildings. "
        "That makes them stricter: give length_m if the site is longer."
    ),
)
RISK_HIGHER_OFF_PROFILE = NoticeType(
    code="risk_higher_off_profile",
    level="caution",
    bears_on="answer",
    problem=(
        "The acceptable distance is measured on one line, out from {source} through the site. Elsewhere on the site "
        "the risk is higher, as another source or a bend is nearer, and the verdict follows that."
    ),
)
OUTCOMES_DROPPED = NoticeType(
    code="outcomes_under_one_death_dropped",
    level="caution",
    bears_on="answer",
    problem=(
        "Accidents that are expected to kill less than one person are left off the FN curve, which understates the "
        "risk. If they were counted, the societal verdict would be {verdict}."
    ),
    cure=Cure(plain='Remove under_one_death = "drop" from the site to count them.'),
)

"""A report repeats each notice of its study that bears on its result. The notice's type says what it bears on."""

from routerisk.notices import Notice, Topic
from routerisk.notices.registry import types_by_code
from routerisk.report.html.findings import Reliance
from routerisk.schemas.requests import Mode
from routerisk.storage.data import StudyData

_TOPIC_OF_MODE: dict[Mode, Topic] = {"waterway": "waterways", "pipeline": "pipelines"}


def notices_that_bear(study: StudyData, reliance: Reliance) -> list[Notice]:
    """Return the study's notices that bear on a result, in plain words. One of an unknown kind is always among them."""
    topics: set[Topic | None] = {None, "answer", "everything", *reliance.topics}
    topics |= {topic for mode, topic in _TOPIC_OF_MODE.items() if mode in reliance.modes}
    bearing = []
    for notice in study.summary.notices:
        notice_type = types_by_code().get(notice.code)
        if notice_type and notice_type.bears_on not in topics:
            continue
        modes = _modes_with(notice, study)
        if not modes or not modes.isdisjoint(reliance.modes):
            bearing.append(notice.worded_for("plain"))
    return bearing


def _modes_with(notice: Notice, study: StudyData) -> set[Mode]:
    """Return the modes whose own flows, rules or nature a notice concerns. None do if it concerns the whole study."""
    modes = set()
    for mode, network in study.networks.items():
        notes = network.notes
        if notice in (*notes.flow_notices, *notes.route_notices, *notes.nature_notices):
            modes.add(mode)
    return modes

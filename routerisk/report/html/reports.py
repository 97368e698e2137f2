"""A report has a first page for a councillor, a part for the analyst, and an annex with what a reviewer needs."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from routerisk.errors import InputError
from routerisk.export.writing import replacing, require_ending
from routerisk.io.text import require_file, sha256
from routerisk.notices import Notice, gravest_first
from routerisk.report.html.assumptions import assumption_parts
from routerisk.report.html.basis import Basis, site_basis, study_basis, study_of_site
from routerisk.report.html.document import Bullets, Code, Notices, Part, Report, Sections, render
from routerisk.report.html.findings import Findings
from routerisk.report.html.glossary import glossary
from routerisk.report.html.kinds.closures import closure_findings
from routerisk.report.html.kinds.hotspots import hotspot_findings
from routerisk.report.html.kinds.modes import mode_findings
from routerisk.report.html.kinds.networks import recommended_network_findings
from routerisk.report.html.kinds.rounds import round_findings
from routerisk.report.html.kinds.routes import route_findings
from routerisk.report.html.kinds.sites import site_findings
from routerisk.report.html.kinds.tracks import track_findings
from routerisk.report.html.kinds.tunnels import tunnel_findings
from routerisk.report.html.kinds.whatifs import what_if_findings
from routerisk.report.html.lay_notices import lay_notices
from routerisk.report.html.lay_terms import capitalised, with_cargoes_spelt_out
from routerisk.report.html.page_fit import runs_over, type_size_pt
from routerisk.report.html.study_notices import notices_that_bear
from routerisk.report.text.blocks import table
from routerisk.routing.choice import BEST, choose, require_whole_round
from routerisk.schemas.assessment import SiteAssessment
from routerisk.schemas.base import Answer
from routerisk.schemas.decisions import Recommendation, WhatIf
from routerisk.schemas.rounds import Round
from routerisk.schemas.routes import ModeComparison, Routes
from routerisk.schemas.study import Hotspots, InputFile
from routerisk.schemas.tracks import Scores
from routerisk.schemas.tunnels import TunnelCategories
from routerisk.storage.data import StudyData
from routerisk.version import VERSION

_LOG = logging.getLogger(__name__)
_OfStudy = Routes | Round | Scores | ModeComparison | Hotspots | Recommendation | WhatIf | TunnelCategories
_FIGURES_ARE_ESTIMATES = (
    "The figures are estimates. Accident rates and footprints are uncertain, so a comparison is surer than a level."
)
_SERIOUS_FIRST = "Read what is marked as serious above, before acting on this."


def require_html(path: Path) -> None:
    """Refuse a file whose name does not end in .html or .htm."""
    require_ending(path, (".html", ".htm"))


def write_report(
    answer: Answer, path: Path, study: StudyData | None, command: str, files: Mapping[str, Path], choice: str = BEST
) -> None:
    """Write an answer as an HTML report. A report outlives the interface that asked, so its notices are worded plainly.

    Args:
        answer: A site's assessment, routes, a round, scored tracks, compared modes, hotspots, a recommendation, a
            what-if or a tunnel's categories.
        path: The file to write.
        study: The study that gave the answer. Only a site needs none.
        command: The command that reproduces the answer. If it is empty, the report gives none.
        files: The question's own files by role, to list and hash.
        choice: Which of a trip's routes the report is of.
    """
    require_html(path)
    if not isinstance(answer, SiteAssessment | _OfStudy):
        raise InputError(
            "answer: a report is of a site, routes, a round, tracks, modes, hotspots, a recommendation, a what-if or "
            "a tunnel. Give one."
        )
    answer = answer.worded_for("plain")
    if isinstance(answer, SiteAssessment):
        study = study_of_site(answer, study)
        findings = site_findings(study, answer)
        basis = site_basis(answer, study)
    elif study is None:
        raise InputError("study: this report needs it. Give the study that gave the answer.")
    else:
        findings = _findings(study, answer, choice)
        basis = study_basis(answer, study)
    if isinstance(answer, Routes):
        answer = choose(answer, choice).answer
    _LOG.info("Writing the report %s", path)
    notices = list(answer.notices)
    if study:
        notices += notices_that_bear(study, findings.reliance)
    assumptions = assumption_parts(answer.assumptions, findings.reliance, study, basis.parameters, basis.method_name)
    annex: Sections = {
        "Assumptions": [*findings.sensitivity, *assumptions],
        "Inputs": [_inputs_part(_hash_files(files) | basis.inputs)],
        "Sources": basis.sources,
        "To reproduce it": [f"With routerisk {VERSION} and the inputs above:", Code(command)] if command else [],
    }
    report = _report(findings, basis, study, gravest_first(notices), annex)
    in_lay_words = partial(with_cargoes_spelt_out, parameters=basis.parameters)
    page = render(report, type_size_pt(report), runs_over(report), in_lay_words)
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8")


def _findings(study: StudyData, answer: _OfStudy, choice: str) -> Findings:
    match answer:
        case Routes():
            return route_findings(study, choose(answer, choice))
        case Round():
            require_whole_round(choice)
            return round_findings(study, answer)
        case Scores():
            return track_findings(study, answer)
        case ModeComparison():
            return mode_findings(study, answer)
        case Hotspots():
            return hotspot_findings(study, answer)
        case TunnelCategories():
            return tunnel_findings(study, answer)
        case WhatIf():
            return what_if_findings(study, answer)
        case Recommendation() if answer.steps:
            return closure_findings(study, answer)
        case Recommendation():
            return recommended_network_findings(study, answer)


def _report(
    findings: Findings, basis: Basis, study: StudyData | None, notices: list[Notice], annex: Sections
) -> Report:
    today = date.today()
    byline = f"Made on {today.day} {today:%B %Y} by routerisk {VERSION}."
    if study and study.summary.credit:
        byline += f" Map: {study.summary.credit}."
    page_one = findings.page_one
    if any(notice.level == "serious" for notice in notices):
        page_one = replace(page_one, actions=[_SERIOUS_FIRST, *page_one.actions])
    analysis: dict[str, list[Part]] = {
        "Summary": list(findings.summary),
        "Notices": [Notices(notices)] if notices else [],
        "The places, one by one": list(findings.close_ups),
        "Maps and plots": list(findings.pictures),
        "Results": list(findings.results),
        "One figure from input to result": list(findings.worked_example),
        "Method": [basis.method, *findings.method],
        "Limits": [Bullets([*findings.limits, _FIGURES_ARE_ESTIMATES, basis.on_road_users])],
    }
    analysis["Glossary"] = glossary(part for parts in analysis.values() for part in parts)
    return Report(findings.kind, capitalised(findings.title), byline, page_one, lay_notices(notices), analysis, annex)


def _hash_files(files: Mapping[str, Path]) -> dict[str, InputFile]:
    inputs = {}
    for role, file in files.items():
        require_file(file)
        inputs[role] = InputFile(name=file.name, sha256=sha256(file))
    return inputs


def _inputs_part(inputs: Mapping[str, InputFile]) -> Part:
    if not inputs:
        return "All of them are in the request, which is given at the end."
    rows = [[role, file.name, "\n".join([*file.read, f"SHA-256 {file.sha256}"])] for role, file in inputs.items()]
    return table("The files that were read", ["Role", "File", "What was read, and its hash"], rows, spaced=True)

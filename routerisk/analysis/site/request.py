"""A site can be asked about as a file, as a mapping or as a validated model."""

from collections.abc import Mapping
from pathlib import Path

from routerisk.analysis.site.assess import assess
from routerisk.analysis.site.inputs import SiteFiles, at_key, input_file
from routerisk.errors import InputError
from routerisk.io.text import read_toml
from routerisk.schemas.assessment import SiteAssessment
from routerisk.schemas.site import Site
from routerisk.storage.data import StudyData
from routerisk.storage.folder import load_study


def assess_file(
    path: Path, method: str | None, study: StudyData | None, goods_table: Path | None = None
) -> SiteAssessment:
    """Assess the site in a TOML file, by `method` if one is given. The files that it names lie relative to it."""
    values = read_toml(path)
    with at_key(f"{path}, "):
        answer = assess_mapping(values, method, study, path.parent, goods_table)
    answer.inputs = {"site": input_file(path), **answer.inputs}
    return answer


def assess_mapping(
    values: Mapping[str, object],
    method: str | None,
    study: StudyData | None,
    folder: Path | None = None,
    goods_table: Path | None = None,
) -> SiteAssessment:
    """Assess a site that is given as the content of a site file, by `method` if one is given."""
    if method:
        values = {**values, "method": method}
    return assess_site_request(Site.checked(values), study, folder, goods_table)


def assess_site_request(
    site: Site, study: StudyData | None, folder: Path | None = None, goods_table: Path | None = None
) -> SiteAssessment:
    """Assess a validated site.

    Args:
        site: The site.
        study: The open study, if any. It is used only if the site says `study = true`.
        folder: The folder to which the site's file names are relative. With none, as over HTTP, it may name no file.
        goods_table: The user's copy of ADR's table A, in the place of any that the study has.

    Raises:
        InputError: The site, or a file that it names, cannot be used.
    """
    files = SiteFiles(folder, goods_table)
    study = _study_of(site, study, files)
    answer = assess(site, files, study)
    answer.inputs |= files.files_by_role()
    if study:
        answer.inputs |= {f"the study's {role}": file for role, file in study.summary.inputs.items()}
    answer.is_in_study = study is not None
    if isinstance(site.study, str):
        answer.study_folder = files.resolve(site.study, "study").absolute()
    if site.parameters:
        answer.own_parameters = SiteFiles(folder).parameter_changes(site.parameters).changes
    return answer


def _study_of(site: Site, open_study: StudyData | None, files: SiteFiles) -> StudyData | None:
    """Return the study that a site takes its lines from, if any."""
    if isinstance(site.study, str):
        path = files.resolve(site.study, "study")
        with at_key("study: "):
            open_study = load_study(path)
    if not site.study:
        return None
    if open_study is None:
        raise InputError('study: name the folder of a study, as in study = "town".')
    return open_study

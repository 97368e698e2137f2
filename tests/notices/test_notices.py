"""Notices have codes and levels, and each interface words their cures in its own terms."""

import re
import string

import pytest

from routerisk.errors import InputError, at_place, error_text, with_cure
from routerisk.notices import Cure, NoticeType
from routerisk.notices.registry import notice_types
from routerisk.schemas.base import Answer
from routerisk.storage.stored_notices import decode_notices, encode_notices

CURE = Cure(plain="Add flows for {road}.", command_line="Give --flows for {road}.")
NO_FLOW = NoticeType("no_flow", "caution", "{road} has no flow on {length_km:.1f} km.", CURE)
BAN_LOST = NoticeType("ban_lost", "serious", "A ban was left out.")
ROUNDED = NoticeType("rounded", "info", "A figure was rounded.")


def test_an_answer_lists_each_notice_once_the_gravest_first_and_their_texts_as_warnings():
    no_flow = NO_FLOW(road="N1", length_km=2.04)
    answer = Answer(notices=[ROUNDED(), no_flow, BAN_LOST(), no_flow], assumptions=[]).model_dump()
    assert answer["notices"] == [
        {"code": "ban_lost", "level": "serious", "text": "A ban was left out."},
        {"code": "no_flow", "level": "caution", "text": "N1 has no flow on 2.0 km. Add flows for N1."},
        {"code": "rounded", "level": "info", "text": "A figure was rounded."},
    ]
    assert answer["warnings"] == [notice["text"] for notice in answer["notices"]]


def test_a_cure_can_be_worded_again_after_it_was_stored():
    (notice,) = decode_notices(encode_notices([NO_FLOW(road="{N1}", length_km=2).about("Trip 3")]))
    for_the_terminal = Answer(notices=[notice], assumptions=[]).worded_for("command_line")
    assert for_the_terminal.warnings == ["Trip 3: {N1} has no flow on 2.0 km. Give --flows for {N1}."]
    assert for_the_terminal.worded_for("python").warnings == ["Trip 3: {N1} has no flow on 2.0 km. Add flows for {N1}."]


def test_an_error_keeps_its_cure_when_its_place_is_added():
    error = at_place(with_cure(InputError("it has no people."), Cure("Add some.", "Give --population.")), "site.toml, ")
    assert str(error) == "site.toml, it has no people. Add some."
    assert error_text(error, "command_line") == "site.toml, it has no people. Give --population."


def test_no_two_kinds_of_notice_share_a_code():
    codes = [notice.code for notice in notice_types()]
    assert len(codes) > 50
    assert sorted(code for code in codes if codes.count(code) > 1) == []


def test_every_kind_of_notice_says_what_it_bears_on():
    undecided = [notice.code for notice in notice_types() if notice.bears_on is None]
    assert undecided == [], 'Give each a bears_on: "answer" if no study holds it, or else its topic.'


@pytest.mark.parametrize("notice", notice_types(), ids=lambda notice: notice.code)
def test_the_plain_wording_names_no_flag_and_every_wording_takes_the_same_values(notice):
    def values_in(*templates):
        return {name for template in templates for _, name, _, _ in string.Formatter().parse(template or "") if name}

    cure = notice.cure or Cure(plain="")
    assert re.fullmatch("[a-z][a-z0-9_]*", notice.code)
    flag_or_keyword = r"--[a-z]|[a-z]=[A-Z]"  # A keyword is in lower case, unlike a map's tag such as CEMT=IV.
    assert not re.search(flag_or_keyword, f"{notice.problem} {cure.plain}")
    assert values_in(cure.command_line, cure.python) <= values_in(notice.problem, cure.plain)

"""These tests check the words in which a lay reader is given figures of risk."""

import pytest

from routerisk import wording


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (wording.deaths_a_year(5.88e-4), "one death in about 1,700 years (5.9e-4 a year)"),
        (wording.deaths_a_year(0.05, figure=False), "one death in about 20 years"),
        (wording.deaths_a_year(2.34), "about 2.3 deaths a year"),
        (wording.deaths_a_year(0), "no deaths"),
        (wording.deaths_a_trip(2.4e-7, trip="round"), "one death in about 4.2 million rounds (2.4e-7 a round)"),
        (wording.chance_a_year(1e-7, figure=True), "1 in 10 million a year (1e-7)"),
        (wording.one_in(1 / 999_000), "1 in 1 million"),
        (wording.round_number(0.00035), "0.00035"),
        (wording.percentage(0.99999), "over 99.9%"),
        (wording.ratio_in_words(3.24, "the limit"), "3.2 times the limit"),
        (wording.ratio_in_words(1.02, "the limit"), "2.0% above the limit"),
        (wording.ratio_in_words(0.12, "the limit"), "12% of the limit"),
        (wording.change_in_words(1, 0.69), "falls by 31%"),
        (wording.change_in_words(1, 7), "rises to 7 times what it was"),
        (wording.change_in_words(0, 0), "stays the same"),
        (wording.counted(1200, "person", "people"), "1,200 people"),
        (wording.listed(["A", "B", "C", "D"], most=2), "A, B and 2 more"),
    ],
)
def test_a_figure_is_put_into_plain_words(words: str, expected: str) -> None:
    assert words == expected

"""How figures and limits are shown in messages."""

import pytest

from denox.model.limits.tolerance import short, shown_apart

_FLOOR_PCT = 100 * (1 - 0.07 / 0.39)  # 82.0512820513...


@pytest.mark.parametrize(
    ("value", "side", "text"),
    [
        (_FLOOR_PCT, 0, "82.0513"),
        (_FLOOR_PCT, -1, "82.0512"),
        (0.1 + 0.2, 1, "0.3"),
        (1234567.2, 1, "1,234,568"),
        (100, -1, "100"),
    ],
)
def test_a_number_is_cut_to_six_digits_on_the_side_that_is_asked(value, side, text):
    assert short(value, side) == text


def test_a_miss_by_a_hair_is_shown_in_few_digits_and_on_its_own_side():
    assert shown_apart(_FLOOR_PCT - 2e-7, _FLOOR_PCT, 1) == ("82.0512", "82.0513")
    assert shown_apart(80 - 2e-7, 80, 1) == ("79.9999", "80")
    assert shown_apart(1000 + 2e-6, 1000, 0) == ("1,000.001", "1,000")

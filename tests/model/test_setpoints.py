from denox.model.setpoints import Levels


def test_the_setpoints_near_one_differ_by_powers_of_three_within_the_levels():
    levels = Levels(80, 90, 5)
    near = {levels.pair(setpoint) for setpoint in levels.near(levels.number("low", "82.5"))}
    in_one = {(1, 1), (3, 1), (0, 0), (0, 2), (0, 4)}
    assert near == {(0, 1), *in_one, (1, 2), (3, 4)}

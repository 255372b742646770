"""The clock that reactors share."""

from denox.simulator.events.clock import Clock


def test_all_that_wait_for_a_day_go_on_then_in_the_order_in_which_they_waited():
    clock, woken = Clock(), []

    def wait(name, *days):
        for day in days:
            yield clock.start_of(day)
            woken.append((clock.now, name))

    clock.process(wait("late", 2, 5))
    clock.process(wait("early", 5, 5))
    clock.run()
    assert woken == [(2, "late"), (5, "early"), (5, "early"), (5, "late")]

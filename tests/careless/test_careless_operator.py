"""One operator, at every front end of lathes with one axis and with two."""

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import initialize, run_state_machine_as_test

from tests.careless.by_hand import MACHINES, ByHand
from tests.careless.on_the_bar import CYCLES, OnTheBar
from tests.lathe import costly

pytestmark = pytest.mark.slow


class CarelessOperator(ByHand, OnTheBar):
    def __init__(self, machine_name):
        super().__init__()
        self.machine_name = machine_name

    @initialize(rpm=st.sampled_from([0, 500]), cycle=st.sampled_from(CYCLES[:3]))
    def set_up(self, rpm, cycle):
        if self.machine_name in MACHINES:
            self.set_up_in_the_air(self.machine_name, rpm)
        else:
            self.set_up_a_bar(cycle)


@pytest.mark.parametrize(
    ("name", "examples", "steps"), [(name, 12, 60) for name in MACHINES] + [("bar", 25, 30)]
)
def test_nothing_moves_unasked_or_past_a_stop_or_out_of_its_groove(name, examples, steps):
    run_state_machine_as_test(
        lambda: CarelessOperator(name), settings=costly(examples, stateful_step_count=steps)
    )

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from mtlength.model.engines import pools, queue
from mtlength.model.engines.fixed_step import step_end
from mtlength.model.engines.modes import Cell


@pytest.mark.parametrize(
    ("growing", "hazard", "rescue_rate", "shrinks"),
    [
        (False, 5.0, 2.0, (0, 1)),
        (False, 0.5, 2.0, (0, 0.25)),
        (True, 0.5, 1e-12, (0.25, 1)),
        (True, 5.0, 2.0, (1, 1)),
        (True, 0.5, 1e12, (0.25, 0.25)),
    ],
)
def test_the_five_within_step_cases(growing, hazard, rescue_rate, shrinks):
    start, stop, left = step_end(growing, hazard, 2.0, rescue_rate, 1.0, np.random.default_rng(0))
    assert (start, stop) == pytest.approx(shrinks)
    assert (left == 3) == (hazard == 5)


@settings(max_examples=300)
@given(
    half_saturation=st.sampled_from([1e-3, 0.5, 150.0]),
    recycle_time=st.sampled_from([0.0, 1e-4, 0.05, 1.0]),
    free=st.sampled_from([0.0, 0.01, 5.0, 300.0]),
    unavailable=st.just(0.0) | st.floats(1e-9, 100),
    demand=st.just(0.0) | st.floats(1e-3, 200),
    shedding=st.just(0.0) | st.floats(1e-9, 200),  # less defeats the reference solver
    pinned_share=st.sampled_from([0.0, 0.1, 1.0]),
    duration=st.sampled_from([1e-3, 0.06, 1.0]),
)
def test_the_pools_against_a_stiff_solver(
    half_saturation, recycle_time, free, unavailable, demand, shedding, pinned_share, duration
):
    treadmill = pinned_share * demand

    def slopes(_, state):
        factor = max(state[0], 0) / (half_saturation + max(state[0], 0))
        shed = shedding + treadmill * factor
        released = state[1] / recycle_time if recycle_time else shed
        return released - demand * factor, shed - released, factor

    exact = solve_ivp(
        slopes, (0, duration), (free, unavailable, 0), "LSODA", rtol=1e-10, atol=1e-12
    )
    cell = Cell(1000.0, half_saturation, recycle_time, 1.0, True)
    flows = pools.flows_of(cell, demand, shedding, treadmill)
    ours = pools.advance(flows, free, unavailable, duration)
    assert ours == pytest.approx(exact.y[:, -1], rel=1e-4, abs=1e-6)
    balance = ours[0] + ours[1] + (demand - treadmill) * ours[2] - shedding * duration
    assert balance == pytest.approx(free + unavailable, abs=1e-10)


@given(size=st.integers(1, 40), data=st.data())
def test_the_queue_always_gives_the_earliest(size, data):
    used = data.draw(st.integers(0, size))
    times, owners = queue.new_queue(size, used, 0.0)
    plain = np.where(np.arange(size) < used, 0, np.inf)
    changes = st.tuples(st.integers(0, size - 1), st.floats(1e-9, np.inf))
    for owner, time in data.draw(st.lists(changes, max_size=100)):
        plain[owner] = time
        due, earliest = queue.reschedule(times, owners, owner, time)
        assert due == plain.min() == plain[earliest]

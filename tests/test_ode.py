import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from expected import CALIBRATION, FIXED_MINUS_END
from mtlength import InputError
from mtlength.theory import ode
from mtlength.theory.nondimensional import Groups


@pytest.mark.parametrize("gamma", CALIBRATION)
def test_steady_lengths_with_the_calibration_held(models, gamma):
    for tubulin, length in zip((700, 1000, 4000), CALIBRATION[gamma][-1], strict=True):
        model = models[gamma].replace(total_tubulin=tubulin)
        assert ode.steady_state(model)[0] == pytest.approx(length, abs=6e-4)
        assert ode.integrate(model, [5000])[-1] == pytest.approx(ode.steady_state(model), rel=1e-7)
        scaled, groups = ode.steady_state(model)[0] / 35, Groups.of(model)
        assert groups.h0(scaled) == pytest.approx(groups.h1(scaled))


# At γ = 0.03 the floor holds below 20 µm at the plus end and below 28.3 µm at the minus end.
@given(length=st.floats(0.1, 49), plus=st.floats(0, 1), minus=st.floats(0, 1))
def test_both_forms_agree_with_the_floor_active_or_not(models, length, plus, minus):
    model = models[0.03]
    scaled = Groups.of(model).derivative([length / 35, plus, minus])
    expected = ode.derivative(model, [length, plus, minus])
    assert scaled * model.rescue_rate_plus * (35, 1, 1) == pytest.approx(expected, abs=1e-10)


def test_the_derivative_by_hand_on_the_floor(models):
    model = models[0.03]
    active = stats.weibull_min(3.1, scale=10 / math.gamma(1 + 1 / 3.1)).sf(8.388271)
    assert ode.derivative(model, [10, 0.25, 0.5]) == pytest.approx(
        [
            (9 * 0.25 + 1.125 * 0.5) * 800 / 950 - (6 * 0.75 + 3.5 * 0.5) * active,
            0.75 * 0.49579740 - 0.25 * 0.05,
            0.5 * 1.15686061 - 0.5 * 0.05,
        ],
        rel=1e-6,
    )


@pytest.mark.parametrize("changes", [{}, {"total_tubulin": 400}, FIXED_MINUS_END])
@pytest.mark.parametrize("gamma", CALIBRATION)
def test_the_jacobian_against_differences(models, gamma, changes):
    model = models[gamma].replace(**changes)
    state = ode.steady_state(model)
    differences = np.transpose(
        [
            ode.derivative(model, state + step) - ode.derivative(model, state - step)
            for step in 1e-6 * np.eye(len(state))
        ]
    )
    assert ode.jacobian(model, state) == pytest.approx(differences / 2e-6, abs=1e-7)


def test_the_slowest_eigenvalue_is_the_rate_of_return(models):
    model = models[0].replace(total_tubulin=4000)
    steady = ode.steady_state(model)
    early, late = ode.integrate(model, [50, 150], steady + np.array([0.01, 0, 0]))[:, 0] - steady[0]
    assert math.log(late / early) / 100 == pytest.approx(ode.eigenvalues(model)[0].real, rel=1e-3)


def test_unlimited_tubulin_needs_the_other_mechanism(models):
    plenty = ode.steady_state(models[0.03].replace(total_tubulin=1e12))
    assert ode.steady_state(models[0.03].replace(total_tubulin=math.inf)) == pytest.approx(plenty)
    with pytest.raises(InputError, match="without bound"):
        ode.steady_state(models[0].replace(total_tubulin=math.inf))


def test_the_weibull_guess(models):
    guess = stats.weibull_min(3.1, scale=ode.weibull_scale(models[0.03], 35))
    lengths = np.array([5.0, 35, 70])
    assert guess.mean() == pytest.approx(35)
    assert ode.weibull_sd(models[0.03], 35) == pytest.approx(guess.std())
    assert ode.weibull_density(models[0.03], 35, lengths) == pytest.approx(guess.pdf(lengths))

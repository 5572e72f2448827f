"""A quick version of the proof, with its own cases and criteria."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mtlength
from fitting import assert_rate, calibrated, drawn
from mtflow.code_locations import PACKAGES, SCRIPTS
from mtflow.freshness.hashes import files_used
from mtflow.proof import design, film_design, film_simulator, survey_experiments
from mtflow.proof.experiments import DataSet, true_mechanism
from mtflow.proof.film_design import FILM_CASES, MAP_CASES, Dynamics
from mtflow.proof.film_tally import of_films
from mtflow.proof.scoring import covers
from mtflow.proof.shape_design import SHAPE_CASES
from mtflow.proof.spoilt_design import SPOILT_CASES
from mtflow.proof.survey import Survey
from wrappers import try_fits_wrapper as try_fits

CONFIG = mtlength.load_config()
KNOWN = design.known_to_the_lab(CONFIG)
CASES = [case for case in design.cases(CONFIG) if case.name != "gamma_0.03"]  # 0.005 is harder
FAST = Dynamics(12, 24, 2.4, 1.2)


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_each_case_meets_its_criterion_within_sampling_error(case, monkeypatch):
    model = calibrated(case.targets, case.gammas[0])
    monkeypatch.setattr(try_fits, "read_model", lambda file: model)
    count = 30 if case.topic == design.MECHANISMS else 12
    rows = try_fits.trials(["file"], case, KNOWN, range(count), [300])
    if case.topic == design.MECHANISMS:
        assert_rate(
            [true_mechanism(case) in row["supported"] for row in rows], design.LEAST_SUPPORT
        )
    else:
        assert_rate([covers(*each) for row in rows for each in row["intervals"].values()], 0.95)


def test_the_proof_has_the_guards_that_a_lab_has():
    def outcome(lengths):
        table = pd.DataFrame({"L": lengths}), {"column": "L", "unit": "um"}
        return try_fits.outcome(DataSet(0, {"lengths": table}, {}), KNOWN)

    clean, doubted = outcome(drawn(0.03, 300)), outcome(np.append(drawn(0.03, 300), 350))
    assert (clean["supported"], clean["withheld"]) == (["length_dependent_catastrophe"], False)
    assert (doubted["supported"], doubted["withheld"]) == ([], True)


@pytest.mark.parametrize("job", ["try_fits", "try_titrations"])
def test_rewording_a_verdict_outdates_no_proof(job):
    lab, used = PACKAGES["mtlength_lab"], files_used(SCRIPTS / f"wrappers/{job}_wrapper.py")
    parts = {path.relative_to(lab).parts[0] for path in used if path.is_relative_to(lab)}
    assert {"fitting", "lengths", "titration"} <= parts
    assert not parts & {"verdict", "tables", "names.py"}


def phases(dynamics):
    """The durations and speeds of about 16,000 growth phases, and of the shrinkages after them."""
    times, lengths = film_simulator.corners(dynamics, 0, 1e4, np.random.default_rng(1))
    durations = np.diff(times).reshape(-1, 2)
    return durations.T, (np.diff(lengths).reshape(-1, 2) / durations).T, lengths[2::2]


@pytest.mark.parametrize("steps", [1, 3])
def test_simulated_phases_have_their_rates_and_speeds(steps):
    (growth, shrinkage), speeds, ends = phases(FAST._replace(steps=steps, speed_spread=0.25))
    assert stats.kstest(growth, stats.gamma(steps, scale=1 / 2.4 / steps).cdf).pvalue > 0.01
    assert np.sum(ends > 0) / shrinkage.sum() == pytest.approx(1.2, rel=0.05)
    assert speeds.mean(axis=1) == pytest.approx([12, -24], rel=0.01)
    assert speeds.std(axis=1) == pytest.approx([3, 6], rel=0.03)


@pytest.mark.parametrize(("gamma", "pivot"), [(0, 0), (0.4, 4.3), (1, 6)])
def test_simulated_films_start_from_the_exact_steady_state(gamma, pivot):
    """With the last γ, the rate is on its floor up to 3.84 µm."""
    dynamics, grid = FAST._replace(gamma=gamma, pivot=pivot), np.arange(0, 100, 0.002)
    rates = np.maximum(2.4 + gamma * (grid - pivot), 0.24)
    shares = np.exp(-np.cumsum(rates / 12 - 1.2 / 24) * 0.002)
    shares /= shares.sum()
    lengths, rate = film_simulator.film(dynamics, 600, 100, 0.1, 0, np.random.default_rng(2))
    assert stats.kstest(lengths[:, 0], lambda x: np.interp(x, grid, shares.cumsum())).pvalue > 0.01
    assert lengths.mean() == pytest.approx(shares @ grid, rel=0.05)
    assert rate == pytest.approx(shares @ rates, rel=0.02)


def test_a_films_true_rate_is_that_of_its_catastrophes_and_its_noise_is_normal():
    dynamics = FAST._replace(gamma=0.4, pivot=4.3, steps=3, speed_spread=0.25)
    exact, noisy = (
        film_simulator.film(dynamics, 100, 2000, 0.02, noise, np.random.default_rng(3))
        for noise in (0, 0.05)
    )
    assert exact.catastrophe_rate == pytest.approx(1 / phases(dynamics)[0][0].mean(), rel=0.02)
    assert np.std(noisy.lengths - exact.lengths) == pytest.approx(0.05, rel=0.01)


def test_the_survey_has_enough_data_sets_for_its_criteria_and_scales_down():
    plan = Survey(0, CONFIG.proof.data_sets).plan()
    cases = [*FILM_CASES, *MAP_CASES, *SHAPE_CASES, *SPOILT_CASES]
    assert Counter(case.words for case in plan) == {case.words: case.data_sets for case in cases}
    assert all(case.needs_a_number for case in FILM_CASES)
    assert sum(case.needs_a_number for case in MAP_CASES) == 3 * 2
    assert min(Counter(case.pool for case in plan if case in FILM_CASES).values()) >= 200
    assert len(Survey(0, 4).plan()) < 30


def test_films_are_judged_only_where_they_give_numbers():
    def row(number, growth_frames, factor, steps=1, lowest_gamma=-1):
        names = film_design.SPEED_ERRORS | film_design.RATE_ERRORS
        intervals = {name: [2, 2 * factor, 1.9 * factor, 2.1 * factor] for name in names}
        intervals[film_design.STEPS] = [1, steps, steps, steps]
        intervals[film_design.GAMMA] = [0, 0.5, lowest_gamma, 1]
        about = {"case": f"{growth_frames}", "topic": film_design.FRAME_MAP, "pool": "all"}
        about |= {"growth_frames": growth_frames, "shrinkage_frames": 2}
        about |= {"needs_a_number": growth_frames >= 3}
        return about | {"data_set": number, "intervals": intervals}

    rows = [row(0, 2, np.nan, 4, 0.1), row(1, 2, 1), row(2, 3, np.nan), row(3, 3, 1.02, 2)]
    pieces = list(of_films([*rows, row(4, 5, 0.9, 1, 0.1), row(5, 5, 0.94)]))
    frame_map, checks = (
        pd.DataFrame(rows for table, rows in pieces if table == name)
        for name in ("frame_map", "proof_checks")
    )
    assert frame_map["given_rate"].tolist() == [0.5, 0.5, 1]
    assert frame_map["rate_error"].tolist() == pytest.approx([0, 0.02, -0.08])
    assert frame_map["verdict"].tolist() == ["holds", "does not hold", "does not hold"]
    checks = checks.set_index("quantity")
    assert checks.loc[["speeds", "rates"], "verdict"].tolist() == ["does not hold", "holds"]
    shares = ["speeds and rates", "plus-end rescue rate", "false ageing", "false γ", "withheld"]
    assert checks.loc[shares, "rate"].tolist() == [0.75, 0.5, 0.25, 0.25, 0.25]


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    ["Fast, 5 s, 50 nm, γ", "Fast, 5 s, 30 nm, three steps, varying speeds"],
)
def test_slow_frames_of_a_fast_cell_give_its_truths(words):
    (case,) = (case for case in FILM_CASES if case.words == words)
    films = survey_experiments.films(case, list(range(6)), np.random.default_rng(0))
    fits = [try_fits.outcome(film, {})["intervals"] for film in films]
    for name, most in (film_design.SPEED_ERRORS | film_design.RATE_ERRORS).items():
        # Half as much again as the criterion, for the sampling error of so few films.
        assert abs(np.mean([fit[name][1] / fit[name][0] for fit in fits]) - 1) < 1.5 * most
    assert_rate([covers(*fit[film_design.GAMMA]) for fit in fits], 0.95)
    assert_rate([covers(*fit[film_design.STEPS]) for fit in fits], 0.9)


@pytest.mark.slow
def test_lengths_alone_support_their_truth_at_every_scale():
    rng, outcomes = np.random.default_rng(0), []
    for case in SHAPE_CASES:
        (data_set,) = survey_experiments.lengths_alone(case, [0], 300, rng)
        outcomes.append(true_mechanism(case) in try_fits.outcome(data_set, {})["supported"])
    assert_rate(outcomes, 0.95)


@pytest.mark.slow
def test_the_proof_target_tallies_its_own_fits(fresh):
    fresh.configure(
        cell={"microtubules": 20, "total_tubulin": 1000},
        simulation={"duration": 200, "burn_in": 60},
        grid={"gamma": [0.03]},
        proof={"data_sets": 4, "lengths": 100, "power_lengths": [20]},
    )
    fresh.snakemake("proof")
    fits, coverage = fresh.table("proof_fits").query("lengths == 100"), fresh.table("coverage")
    covered = fits["value"].between(fits["lower"], fits["upper"].fillna(np.inf))
    assert fits["estimate"].is_unique
    assert coverage["rate"].tolist() == covered.groupby(fits["parameter"]).mean().tolist()
    exact = stats.binomtest(4, 4).proportion_ci()
    power = fresh.table("power").set_index("lengths").loc[100]
    assert (power["rate"], power["lower"], power["upper"]) == pytest.approx((1, *exact))

    confusion, checks = fresh.table("confusion"), fresh.table("proof_checks")
    assert len(confusion) == 6 * 2 * 5
    truths = confusion.query("mechanism == truth and lengths == 100")
    assert checks.query("topic == 'mechanisms'")["rate"].tolist() == truths["rate"].tolist()
    assert set(checks["topic"]) == {
        *("mechanisms", "cells", "direct", "turnover", "conditions"),
        *("films", "frame_map", "lengths_alone", "spoilt_films", "comets"),
    }

    films = fresh.table("film_fits").query("parameter == 'growth_speed_plus'")
    errors = (films["estimate"] / films["value"] - 1).groupby(films["case"], sort=False).mean()
    tallied = fresh.table("film_errors").query("parameter == 'growth_speed_plus'")
    assert tallied["relative_error"].tolist() == pytest.approx(errors.tolist(), nan_ok=True)
    assert len(fresh.table("frame_map")) == films.query("topic == 'frame_map'")["case"].nunique()
    assert fresh.table("lengths_alone")["lengths"].unique().tolist() == [100]

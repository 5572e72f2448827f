"""What living cells give: the direct test, turnover, and conditions to compare."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mtlength
from fitting import FLY, Fitted, drawn, from_typical, model_of, typical
from lab import save
from mtlength.calibration import limit
from mtlength.theory.turnover import surviving
from mtlength_lab import synthetic
from mtlength_lab.findings import CATASTROPHE, SEVERING, Check, Status
from mtlength_lab.fitting import claims
from mtlength_lab.fitting.comparison import ratio_of
from mtlength_lab.lengths.nearest_steady_state import solve
from mtlength_lab.names import Topic
from mtlength_lab.statistics.likelihood_profile import Interval


def events(gamma, count, seed=0, steps=1, spread=25.0):
    """Plus ends at 6 µm/min, whose rate is 0.3 + γL, in a film that cuts a third of them."""
    rng = np.random.default_rng(seed)
    start, reach = rng.exponential(spread, count), rng.gamma(steps, 1 / steps, count)
    rate = 0.3 + gamma * start
    duration = 2 * reach / (rate + np.sqrt(rate**2 + 12 * gamma * reach))
    film = rng.uniform(0, 8, count)
    return {
        "start_length": start,
        "duration": np.minimum(duration, film),
        "finished": duration < film,
    }


@pytest.mark.parametrize(("gamma", "steps"), [(0, 1), (0, 4), (0.01, 4)])
def test_the_direct_test_allows_for_censoring_and_ageing(gamma, steps):
    result = Fitted(growth=events(gamma, 10_000, steps=steps))
    row = result.fit.loc["gamma_direct"]
    assert row["upper"] - row["lower"] < 0.002
    assert row["estimate"] == pytest.approx(gamma, abs=0.8 * (row["upper"] - row["lower"]))
    assert result.fit["estimate"]["gamma"] == max(row["estimate"], 0)
    found = {name: claim.status for name, claim in result.claims.items()}
    assert found.pop(CATASTROPHE) is (Status.SEEN_DIRECTLY if gamma else Status.NOT_SEEN_DIRECTLY)
    assert set(found.values()) == {Status.NO_LENGTHS}
    rates = result.tables["catastrophe_rates"]
    truth = 0.3 + gamma * rates["length"]
    assert (abs(rates["catastrophe_rate"] - truth) < rates["upper"] - rates["lower"]).all()


def test_the_direct_test_allows_for_a_detection_limit():
    rows = pd.DataFrame(events(0.01, 20_000)).query("duration >= 0.5")
    duration = {"column": "duration", "unit": "min", "detection_limit": 0.5}
    row = Fitted(keys={"growth": {"duration": duration}}, growth=rows).fit.loc["gamma_direct"]
    assert row["estimate"] == pytest.approx(0.01, abs=0.8 * (row["upper"] - row["lower"]))


@pytest.mark.parametrize(
    ("changes", "check"),
    [
        ({"spread": 0.2}, Check.LENGTH_FOLLOWS_AGE),
        ({"count": 15}, Check.TOO_FEW_CATASTROPHES),
        ({"spread": 25_000}, Check.EVENTS_OUT_OF_SCALE),
    ],
)
def test_no_direct_gamma_where_the_events_give_none(changes, check):
    result = Fitted(growth=events(**{"gamma": 0, "count": 500} | changes))
    assert result.own.why_no_direct.check is check
    assert np.isnan(result.fit["estimate"]["gamma_direct"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("gamma", "catastrophe", "severing"),
    [
        (0.003, Status.SUPPORTED, Status.CONTRADICTED),
        (0, Status.WEAKER_THAN_NEEDED, Status.SUPPORTED),
    ],
)
def test_the_direct_test_breaks_the_tie_with_severing(gamma, catastrophe, severing):
    assert {CATASTROPHE, SEVERING} <= from_typical("severing", 150).supported
    found = Fitted(lengths=typical("severing", 150), growth=events(gamma, 5000)).claims
    assert (found[CATASTROPHE].status, found[SEVERING].status) == (catastrophe, severing)


@pytest.mark.slow
def test_tracks_of_length_give_the_direct_test(tmp_path):
    film = {"engine": "event", "duration": 120, "tagging_time": 60, "sample_interval": 1 / 30}
    points = mtlength.simulate(model_of(0.03), replicates=3, trajectories=3, **film).positions
    points = points[points["time"] >= 60]
    noise = np.random.default_rng(0).normal(0, 0.05, len(points))
    points = points.assign(track=100 * points["replicate"] + points["microtubule"])
    save(tmp_path, {"a.csv": points.assign(x=points["length"] + noise)[["track", "time", "x"]]})
    columns = {"time": {"column": "time", "unit": "min"}, "x": {"column": "x", "unit": "um"}}
    tracks = {"file": str(tmp_path / "a.csv"), "kind": "lengths", "track": {"column": "track"}}
    config = mtlength.load_config({"data": {"tracks": tracks | columns}})
    fit = mtlength.fit(config)["fit"].set_index("parameter")
    assert fit["estimate"]["gamma_direct"] == pytest.approx(0.03, rel=0.25)


def theory_curve(targets, gamma, times, points=40_000):
    return surviving(*solve(targets, gamma)[:3], targets.growth_factor, np.array(times), points)


@pytest.mark.parametrize(
    ("gamma", "mean", "expected"),
    [
        (0, 20, (0.27, 0.05)),
        (0, 35, (0.52, 0.25)),
        (0.03, 20, (0.21, 0.01)),
        (0.03, 35, (0.48, 0.16)),
    ],
)
def test_even_tagging_meets_the_reference_values(gamma, mean, expected):
    """Those are of cells of 20, rounded, with standard errors under 0.01."""
    curve = theory_curve(replace(FLY, mean_length=mean), gamma, [10, 30])
    assert curve == pytest.approx(expected, abs=0.025)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("gamma", "changes"),
    [
        (0.005, {}),
        (0.03, {"minus": None}),
        (0.005, {"catastrophe_steps": 2}),
        (0, {"max_length": 70}),
        (0, {"at_zero_length": "remove", "severing_rate": 0.001}),
    ],
)
def test_even_tagging_is_that_of_the_engines_large_cell(gamma, changes):
    targets = replace(FLY, microtubules=400, total_tubulin=20_000, **changes)
    cells = synthetic.curves(limit.calibrate(targets, gamma), 40, 0, 5, 7)[:, 1:]
    error = np.hypot(stats.sem(cells), 0.5 / 200)
    assert (
        abs(theory_curve(targets, gamma, 5 * np.arange(1, 7)) - cells.mean(axis=0)) < 4 * error
    ).all()


def curves(truth, cells, seed=0, step=4, readings=11):
    left = synthetic.curves(model_of(truth), cells, seed, step, readings)
    cell, reading = np.divmod(np.arange(left.size), readings)
    return pd.DataFrame({"cell": cell, "time": step * reading, "left": left.ravel()})


@pytest.mark.parametrize("gamma", [0, 0.03])
def test_turnover_gives_the_mean_length_whatever_gamma_is(gamma):
    result = Fitted(photoconversion=curves(gamma, 100))
    assert result.fit["estimate"]["mean_length"] == pytest.approx(35, rel=0.08)
    assert result.fit["estimate"]["mean_length"] == result.fit["estimate"]["mean_length_turnover"]
    assert result.fit["source"]["gamma"] == "not identified"
    draws = result.tables["fit_draws"].query("draw == 0")
    assert draws["scenario"].tolist() == [0, 0.005, 0.03]
    assert draws["mean_length"].to_numpy() == pytest.approx(35, rel=0.2)


def test_a_curve_is_one_observation_however_many_readings_it_has():
    def width(rows):
        row = Fitted(photoconversion=rows).fit.loc["mean_length"]
        return np.log(row["upper"] / row["lower"])

    dense = curves(0.005, 8, step=0.25, readings=161)
    assert width(dense) == pytest.approx(width(dense[dense["time"] % 4 == 0]), rel=0.15)
    assert width(curves(0.005, 200)) < 0.7 * width(dense)


@pytest.mark.parametrize(
    ("half_time", "plateau", "check"),
    [
        (1e5, 0, Check.CURVE_HARDLY_FALLS),
        (0.01, 0, Check.CURVE_GONE_AT_ONCE),
        (0.7, 0, Check.CURVE_TOO_FAST),
        (2, 0.5, Check.CURVE_MISFIT),
    ],
)
def test_a_curve_that_the_model_cannot_make_says_so(half_time, plateau, check):
    cell, time = np.divmod(np.arange(5 * 21), 21)
    left = plateau + (1 - plateau) * 0.5 ** (time / half_time)
    result = Fitted(photoconversion={"cell": cell, "time": time, "left": left})
    assert check in result.findings and not result.own.draws
    assert [claim.status for claim in claims.key_numbers(result.own)] == [Status.UNJUDGED]


def speeds(rng, means, cells=6):
    own = rng.lognormal(0, 0.15, (len(means), cells, 1)) * np.reshape([*means.values()], (-1, 1, 1))
    values = own * rng.normal(1, 0.2, (len(means), cells, 30))
    condition, cell, _ = np.indices(values.shape).reshape(3, -1)
    names = np.array(list(means))[condition]
    return pd.DataFrame({"condition": names, "cell": cell, "speed": values.ravel()})


def test_a_ratio_is_welchs_on_the_cells_means():
    rows = speeds(np.random.default_rng(0), {"wt": 6, "ko": 4})
    result = Fitted(growth=rows)
    ((_, row),) = result.tables["comparison"].iterrows()
    means = rows.groupby(["condition", "cell"])["speed"].mean()
    welch = stats.ttest_ind(np.log(means["ko"]), np.log(means["wt"]), equal_var=False)
    assert (row["condition"], row["control"], row["cells"]) == ("ko", "wt", 6)
    assert row["ratio"] == pytest.approx(means["ko"].mean() / means["wt"].mean(), rel=1e-5)
    assert [row["lower"], row["upper"]] == pytest.approx(
        np.exp(welch.confidence_interval()), rel=0.03
    )
    shown = result.tables["cell_means"].set_index(["condition", "cell"])["cell_mean"]
    assert shown["ko"].to_numpy() == pytest.approx(means["ko"].to_numpy(), rel=1e-5)


def test_each_cells_duration_is_its_own_though_the_table_has_speeds_too():
    rng = np.random.default_rng(0)
    rows = speeds(rng, {"wt": 6, "ko": 4})
    rows["duration"] = rng.exponential(1 + rows["cell"])
    shown = Fitted(growth=rows).tables["cell_means"].query("quantity == 'growth_duration_plus'")
    means = rows.groupby(["condition", "cell"], sort=False)["duration"].mean()
    assert shown["cell_mean"].tolist() == pytest.approx(means.tolist(), rel=1e-5)


def test_the_control_is_the_named_one_or_else_the_first():
    rng = np.random.default_rng(0)

    def control(names, config=None):
        rows = speeds(rng, dict.fromkeys(names, 5))
        return Fitted(config, growth=rows).tables["comparison"]["control"].unique().item()

    assert control(["b", "a", "c"]) == "b"
    assert control(["b", "Control"]) == "Control"
    assert control(["control", "a"], {"fit": {"control": "a"}}) == "a"
    with pytest.raises(
        mtlength.InputError, match=r"fit\.control is 'x', but the conditions are b and a"
    ):
        control(["b", "a"], {"fit": {"control": "x"}})


def test_a_limit_that_is_missing_or_zero_leaves_the_ratio_open():
    assert ratio_of(Interval(2, 0, 4), Interval(1, 1, 1)) == pytest.approx((2, 0, 4))
    assert np.isnan(ratio_of(Interval(2, 1, 4), Interval(1, 0, 2)).upper)
    assert np.isnan(ratio_of(Interval(2, 1, 4), Interval(0, 0, 2)).estimate)


@pytest.mark.slow
def test_a_direct_gamma_that_the_lengths_hide_is_the_one_quoted():
    result = Fitted(lengths=typical(0, 1000), growth=events(0.01, 3000))
    direct = result.fit["estimate"]["gamma_direct"]
    assert result.supported == {CATASTROPHE}
    assert result.mechanisms["estimate"][CATASTROPHE, "gamma"] == direct
    assert result.tables["fit_draws"]["scenario"].unique().tolist() == [direct]
    assert result.claims[CATASTROPHE].interval.estimate == pytest.approx(direct / 6)


def test_a_falling_rate_leaves_gamma_an_upper_limit():
    rows = events(0.01, 1000)
    result = Fitted(
        growth=rows | {"start_length": rows["start_length"].max() - rows["start_length"]}
    )
    assert result.fit["upper"]["gamma_direct"] < 0 == result.fit["estimate"]["gamma"]
    assert result.fit["upper"]["gamma"] > 0


def two_conditions(control, mutant):
    names = np.repeat(["control", "mutant"], [len(control), len(mutant)])
    return {"condition": names, "length": np.append(control, mutant)}


@pytest.mark.slow
def test_events_of_no_condition_give_no_condition_a_direct_test():
    lengths = two_conditions(typical(0, 300), typical(0.03, 300))
    result = Fitted(lengths=lengths, growth=events(0, 3000))
    assert CATASTROPHE in result.supported
    assert Check.EVENTS_OF_NO_CONDITION in result.findings
    assert "gamma_direct" not in set(result.tables["comparison"]["quantity"])


def test_fitted_means_are_compared_under_what_is_supported():
    lengths = two_conditions(typical(0, 3000), drawn(0, 3000, chance=lambda x: x))
    ratios = Fitted(lengths=lengths).tables["comparison"].set_index("quantity")
    assert ratios["ratio"]["observed_mean_length"] > 1.7
    assert ratios["ratio"]["mean_length"] == pytest.approx(1, abs=0.1)


def test_a_ratio_of_an_implausible_speed_is_not_stated():
    result = Fitted(growth=speeds(np.random.default_rng(0), {"wt": 6, "ko": 360}))
    assert [ratio.doubt.check for ratio in result.results.ratios] == [Check.IMPLAUSIBLE_SPEED]


def test_slips_in_the_starting_length_are_not_taken_for_biology():
    rows = events(0.005, 500)
    in_pixels = rows | {"start_length": rows["start_length"] / 0.16}
    result = Fitted(lengths=typical(0.005, 200), growth=in_pixels)
    assert CATASTROPHE in result.supported and Check.STARTS_TOO_LONG in result.findings

    column = {"start_length": {"column": "Length at catastrophe", "unit": "um"}}
    rows["Length at catastrophe"] = rows.pop("start_length")
    with pytest.raises(mtlength.InputError, match="as growth ends, not as it starts"):
        Fitted(keys={"growth": column}, growth=rows)


@pytest.mark.slow
def test_a_rise_at_an_edge_is_not_called_gamma():
    films = pd.concat(synthetic.growth_events(model_of("edge"), n, 600, 1 / 30) for n in range(10))
    growth = films.query("started").assign(duration=lambda rows: rows["duration"] / 30)
    result = Fitted(lengths=typical("edge", 300), growth=growth.drop(columns="started"))
    assert result.supported == {"cell_edge"}
    assert result.own.direct.gamma.lower > 0 and result.own.is_rise_the_edges


@pytest.mark.parametrize("steps", [1, 3])
def test_ageing_is_reported_only_if_length_dependence_leaves_a_need(steps):
    """A steep rise from short lengths makes durations regular by itself."""
    rows = pd.DataFrame(events(0.4, 4000, steps=steps, spread=1.5))
    result = Fitted(growth=rows.assign(speed=np.resize([5.99, 6.01], len(rows))))
    assert result.fit["estimate"]["catastrophe_steps"] == steps
    alone = Fitted(growth=rows.drop(columns="start_length"))
    assert alone.fit["estimate"]["catastrophe_steps"] > steps


def test_the_flys_speed_serves_the_direct_test_only_in_a_cell_like_it():
    unlike = Fitted(growth=events(0.4, 1000, spread=1.5))
    assert unlike.fit["source"]["gamma_direct"] == "not identified"
    assert unlike.own.why_no_direct.check is Check.EVENTS_WITHOUT_SPEED
    alike = Fitted(lengths=typical(0.005, 300), growth=events(0.005, 1000))
    assert alike.covers("gamma_direct", 0.005)
    assert Topic.DEFAULTS in alike.topics


def decay(stable=0.0, bleaching=0.0):
    """Of the paper's cell with a mean length of 35 µm, from eight cells with slight noise."""
    times = np.arange(0, 64, 4.0)
    left = np.append(1, theory_curve(FLY, 0.005, times[1:]))
    cell, reading = np.divmod(np.arange(8 * len(times)), len(times))
    rows = pd.DataFrame({"cell": cell, "time": times[reading]})
    noise = np.random.default_rng(0).normal(0, 0.01, len(rows)) * (reading > 0)
    unbleached = np.exp(-bleaching * rows["time"])
    seen = (stable + (1 - stable) * left[reading]) * unbleached + noise
    return rows.assign(left=500 * seen, fixed=80 * unbleached)


@pytest.mark.parametrize(
    ("stable", "bleaching", "keys"),
    [
        (0.2, 0, {"stable_share": 0.2}),
        (0, 0.012, {"bleaching_rate": "0.0002 s^-1"}),
        (0, 0.012, {"bleaching_rate": "0.048 /frame", "frame_interval": "4 min"}),
        (0.2, 0.012, {"stable_share": "20 %", "bleaching_control": {"column": "fixed"}}),
    ],
)
def test_a_stable_share_and_bleaching_are_taken_out(stable, bleaching, keys):
    def length(rows, **keys):
        result = Fitted(keys={"photoconversion": keys}, photoconversion=rows)
        return result.fit["estimate"]["mean_length"]

    rows, clean = decay(stable, bleaching), length(decay(), stable_share=0)
    assert length(rows, **keys) == pytest.approx(clean, rel=0.02)
    if not (stable and bleaching):  # together, they happen to cancel
        assert length(rows, stable_share=0) != pytest.approx(clean, rel=0.1)


def test_an_unknown_stable_share_is_shown_over_the_range_that_the_curve_allows():
    rows = decay(0.2)
    result = Fitted(photoconversion=rows)
    means = result.tables["turnover_shares"].set_index("stable_share")["mean_length"]
    clean = Fitted(photoconversion=decay()).fit["estimate"]["mean_length"]
    assert means[0.2] == pytest.approx(clean, rel=0.02)
    assert means.iloc[0] > 1.15 * clean
    assert result.tables["turnover_shares"].query("stable_share == 0.2 and lower < 35 < upper").size
    assert means.index.max() < rows.query("time >= 48")["left"].mean() / 500 + 0.01


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"stable_share": 20}, "stable_share.*such as 0.2 or 20 %"),
        ({"stable_share": 0.6}, r"stable_share is 0.6, but the curve falls to 0\.\d"),
        ({"bleaching_rate": 0.01}, "bleaching_rate.*its unit"),
        ({"bleaching_rate": "0.01 /s"}, "bleaching_rate, bleaching leaves under 10%"),
        ({"bleaching_rate": "0.01 /frame"}, "add `frame_interval`"),
        ({"bleaching_rate": "1 /h", "bleaching_control": {"column": "fixed"}}, "not both"),
    ],
)
def test_corrections_that_cannot_be_are_refused(keys, message):
    with pytest.raises(mtlength.InputError, match=message):
        Fitted(keys={"photoconversion": keys}, photoconversion=decay())

"""The neurite's model, against limits, reference values, small steps and what must always hold."""

import math
from dataclasses import fields

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mtlength
import reference_neurite
from comparing import SIGMAS
from mtlength.model.observables.statistics import ratio_of
from mtlength.model.runs import Run
from mtlength_neurite.running import Neurites, run_neurites
from neurites import layout, seen_in, tables_of

FIXED_MINUS = {
    f"{name}_minus": None
    for name in ("max_growth_speed", "shrink_speed", "catastrophe_rate", "rescue_rate")
}
PAUSING = {"growth_to_pause_plus": 1.5, "pause_to_growth_plus": 2, "pause_to_shrink_plus": 1}
QUICK = mtlength.Model(
    max_growth_speed_plus=15,
    shrink_speed_plus=18,
    catastrophe_rate_plus=2,
    rescue_rate_plus=2.5,
    max_growth_speed_minus=3,
    shrink_speed_minus=5,
    catastrophe_rate_minus=1,
    rescue_rate_minus=2,
    gamma=0.1,
    characteristic_length=7,
    min_catastrophe_rate=0.2,
    half_saturation=25,
    microtubules=12,
    total_tubulin=150,
    tubulin_recycle_time=0.25,
    protocol=mtlength.Protocol(
        engine="event", duration=20, burn_in=5, tagging_time=19, sample_interval=0.1
    ),
)


def assert_near(row, name, expected, error=0.0, allowance=0.0):
    """`error` is the expected value's own, and `allowance` a share of it."""
    limit = SIGMAS * math.hypot(row[f"{name}_se"], error) + allowance * expected + 1e-9
    assert abs(row[name] - expected) <= limit, f"{name}: {row[name]} against {expected} ± {limit}"


def at(rows, column, value):
    return rows.loc[(rows[column] - value).abs().idxmin()]


@pytest.fixture(scope="module")
def fly(models):
    return models[0.005].replace(engine="event", duration=600, burn_in=120)


# Mean length, plus-end-out share, comets per µm, their outward share, and microtubules at 50 and
# 90 µm, with standard errors, from an independent simulation in steps of 0.5 s.
REFERENCE = [
    ({}, [28.11, 0.5, 0.0872, 0.5, 8.09, 3.34], [0.07, 0, 0.0002, 0, 0.05, 0.04]),
    (
        {"base": "catastrophe", "tip": "catastrophe"},
        [27.78, 0.5, 0.0963, 0.5, 8.72, 2.72],
        [0.06, 0, 0.0001, 0, 0.04, 0.03],
    ),
    (
        {"base": "catastrophe"},
        [28.00, 0.527, 0.0914, 0.503, 8.40, 3.59],
        [0.06, 0.004, 0.0001, 0.004, 0.04, 0.04],
    ),
    (
        {"nucleation_sites": [10, 30], "plus_end_out": 0.1},
        [22.56, 0.184, 0.0711, 0.234, 3.11, 0.44],
        [0.08, 0.004, 0.0001, 0.004, 0.05, 0.02],
    ),
]


@pytest.mark.parametrize(("section", "values", "errors"), REFERENCE)
def test_the_papers_cell_gives_the_reference_values(fly, section, values, errors):
    tables = tables_of(fly, layout(length=100, **section), 200)
    names = ("mean_length", "plus_out_share", "comet_density", "outward_comet_share")
    found = [(tables["whole"], name) for name in names]
    found += [(at(tables["profile"], "position", place), "coverage") for place in (50, 90)]
    for (row, name), value, error in zip(found, values, errors, strict=True):
        assert_near(row, name, value, error)


def test_with_templating_each_neurite_picks_a_side(fly):
    tables = tables_of(fly, layout(length=100, templated=True), 200)
    for time, share in ((120, 0.75), (300, 0.84), (600, 0.95)):
        assert_near(at(tables["course"], "time", time), "majority_share", share, 0.02)
    last = tables["course"].iloc[-1]
    assert_near(last, "plus_out_share", 0.5)
    shares = tables["replicates"]["final_plus_out_share"]
    assert last["plus_out_sd"] == pytest.approx(shares.std()) and shares.std() > 0.4

    # Without it, the larger side of twenty tosses of a coin.
    chance = sum(max(k, 20 - k) * math.comb(20, k) for k in range(21)) / 20 / 2**20
    assert_near(tables_of(fly, layout(length=100), 100)["whole"], "majority_share", chance)
    biased = tables_of(fly, layout(length=100, templated=True, base="catastrophe"), 200)
    assert_near(biased["course"].iloc[-1], "plus_out_share", 0.76, 0.03)


def assert_like_the_cell(tables, model, length):
    cell = mtlength.simulate(model, replicates=300, progress=False).summary.iloc[0]
    whole = tables["whole"]
    assert_near(whole, "mean_length", cell["mean_length"], cell["mean_length_se"])
    assert_near(whole, "microtubules", cell["mean_microtubules"], cell["mean_microtubules_se"])
    assert_near(whole, "film_speed", cell["mean_growth_speed"], cell["mean_growth_speed_se"])
    assert_near(whole, "half_time", cell["even_half_time"], cell["even_half_time_se"])
    assert_near(whole, "coverage", cell["mean_polymer"] / length, cell["mean_polymer_se"] / length)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        PAUSING | {"catastrophe_shape": ((0, -1), (1, 0), (1.25, 0.25), (2, 3))},
        FIXED_MINUS | {"treadmilling": 2},
        {"at_zero_length": "remove", "nucleation_rate": 5, "tubulin_recycle_time": 0},
    ],
)
def test_with_distant_walls_it_is_the_cell(changes):
    model = QUICK.replace(tagging_time=10, burn_in=10, duration=30, **changes)
    neurite = layout(length=2e4, nucleation_sites=1e4, film={"start": 0, "length": 2e4})
    assert_like_the_cell(tables_of(model, neurite, 300), model, 2e4)


def test_with_one_site_at_the_base_it_is_the_cell_with_an_edge():
    section = {"nucleation_sites": 0, "plus_end_out": 1, "tip": "catastrophe"}
    neurite = layout(length=10, film={"start": 0, "length": 10}, **section)
    model = QUICK.replace(tagging_time=10, **FIXED_MINUS)
    assert_like_the_cell(tables_of(model, neurite, 300), model.replace(max_length=10), 10)

    # With unlimited tubulin and γ = 0, lengths are exponential up to the tip.
    tables = tables_of(
        model.replace(gamma=0, total_tubulin=math.inf, rescue_rate_plus=1), neurite, 300
    )
    scale = 18 * 15 / (18 * 2 - 15 * 1)
    assert_near(tables["whole"], "mean_length", scale - 10 / math.expm1(10 / scale))
    for _, row in tables["profile"][5:-5:10].iterrows():
        longer = math.expm1((10 - row["position"]) / scale) / math.expm1(10 / scale)
        assert_near(row, "coverage", 12 * longer)
        # As many ends pass outward as inward, so u/(u + v) of those at any place are growing.
        ends = 12 * math.exp((10 - row["position"]) / scale) / scale / math.expm1(10 / scale)
        assert_near(row, "comet_density", ends * 18 / 33)
        assert_near(row, "comet_flux", 15 * ends * 18 / 33)
    lengths = tables["lengths"]
    shorter = lengths.loc[lengths["bin_stop"] <= 4, "count"].sum() / lengths["count"].sum()
    # Its error is under that of one sample from each microtubule.
    expected = math.expm1(-4 / scale) / math.expm1(-10 / scale)
    assert shorter == pytest.approx(expected, abs=SIGMAS * 0.5 / math.sqrt(300 * 12))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "section"),
    [
        ({}, {"base": "catastrophe", "plus_end_out": 0.3}),
        (PAUSING, {"tip": "catastrophe", "templated": True, "plus_end_out": 0.7}),
        (FIXED_MINUS | {"treadmilling": 2}, {"nucleation_sites": [2, 9], "templated": True}),
        (
            {"at_zero_length": "remove", "nucleation_rate": 6},
            {"nucleation_sites": [0, 5, 11], "plus_end_out": 0.2},
        ),
    ],
)
def test_it_agrees_with_small_steps(changes, section):
    model = QUICK.replace(**changes)
    neurite = layout(length=15, film={"start": 4, "length": 5}, **section)
    tables = tables_of(model, neurite, 1000)
    elsewhere = {
        "coverage_at_a_fifth": (at(tables["profile"], "position", 3), "coverage"),
        "final_fluorescence": (tables["turnover"].iloc[-1], "fluorescence"),
        "final_majority": (tables["course"].iloc[-1], "majority_share"),
    }
    # A step of 0.1 s is 0.4 % of a phase, and leaves errors of that order.
    for name, parts in reference_neurite.simulate(model, neurite, 300, step_s=0.1).items():
        row, column = elsewhere.get(name, (tables["whole"], name))
        assert_near(row, column, *ratio_of(*parts)[:2], allowance=0.005)


def test_a_mirrored_neurite_gives_mirrored_results():
    film = {"start": 2, "length": 5}
    one = layout(
        length=15, base="catastrophe", nucleation_sites=[3, 7], plus_end_out=0.2, film=film
    )
    other = one._replace(base="stall", tip="catastrophe", nucleation_sites=(8.0, 12.0))
    other = other._replace(plus_end_out=0.8, film=one.film._replace(start=8.0))
    ours, theirs = (tables_of(QUICK, neurite, 400) for neurite in (one, other))
    pairs = [(ours["whole"], theirs["whole"])]
    pairs += [(ours["profile"].iloc[x], theirs["profile"].iloc[50 - x]) for x in range(0, 51, 10)]
    for row, mirrored in pairs:
        for name in (x[:-3] for x in row.index if x.endswith("_se")):
            is_turned = name.endswith("share") and name != "majority_share"
            expected = 1 - mirrored[name] if is_turned else mirrored[name]
            assert_near(row, name, expected, mirrored[f"{name}_se"])
    assert ours["profile"]["coverage"][10] > 2 * ours["profile"]["coverage"][40]


def test_newborns_follow_an_intervention_on_their_polarity():
    steps = [{"time": 8.05, "plus_end_out": {"value": 1}}, {"time": 9, "gamma": {"factor": 2}}]
    model, neurite = QUICK.replace(duration=60), layout(length=15, plus_end_out=0)
    shares = tables_of(model, neurite, 20, steps)["course"].set_index("time")["plus_out_share"]
    assert shares[:8].max() == 0 < shares[8.5] and shares[60] == 1
    assert shares.is_monotonic_increasing


def test_after_an_intervention_it_is_the_changed_neurite():
    model = QUICK.replace(at_zero_length="remove", nucleation_rate=1, duration=40, burn_in=25)
    steps = [{"time": 6, "nucleation_rate": {"factor": 20}, "total_tubulin": {"factor": 2}}]
    changed = model.replace(nucleation_rate=20, total_tubulin=300)
    one, other = (
        tables_of(*given)["whole"]
        for given in ((model, layout(length=15), 100, steps), (changed, layout(length=15), 100))
    )
    for name in ("microtubules", "mean_length", "comet_flux"):
        assert_near(one, name, other[name], other[f"{name}_se"])


@settings(max_examples=60)
@given(
    ends=st.sampled_from([{}, PAUSING, FIXED_MINUS, FIXED_MINUS | {"treadmilling": 6}]),
    births=st.sampled_from([{}, {"at_zero_length": "remove", "nucleation_rate": 8}]),
    number=st.integers(1, 30),
    tubulin=st.floats(5, 3000),
    recycle_time=st.sampled_from([0, 0.01, 0.25, 5]),
    gamma=st.sampled_from([0, 0.1, 2]),
    length=st.floats(1, 200),
    walls=st.tuples(*[st.sampled_from(["stall", "catastrophe"])] * 2),
    sites=st.lists(st.sampled_from([0, 0.1, 0.5, 1]), max_size=3),
    share=st.floats(0, 1),
    templated=st.booleans(),
    factor=st.sampled_from([0.05, 1, 3]),
)
def test_tubulin_is_conserved_and_nothing_passes_a_wall(
    ends,
    births,
    number,
    tubulin,
    recycle_time,
    gamma,
    length,
    walls,
    sites,
    share,
    templated,
    factor,
):
    """Births that could never leave a wall are among them, since a run may come to that."""
    times = {"duration": 6, "burn_in": 0, "tagging_time": 1}
    model = QUICK.replace(microtubules=number, total_tubulin=tubulin, gamma=gamma, **times)
    model = model.replace(tubulin_recycle_time=recycle_time, **ends, **births)
    neurite = layout(length=length, base=walls[0], tip=walls[1], templated=templated)
    neurite = neurite._replace(
        nucleation_sites=tuple(length * x for x in sites), plus_end_out=share
    )
    steps = [{"time": 3.05, "total_tubulin": {"factor": factor}}]
    seen = seen_in(model, neurite, 2, steps, films=1)

    samples, totals = seen.samples, np.where(np.arange(61) <= 30, tubulin, factor * tubulin)
    held = samples["polymer"] + samples["free"] + samples["unavailable"]
    assert held == pytest.approx(np.broadcast_to(totals, held.shape), rel=1e-7)
    assert min(samples["free"].min(), samples["unavailable"].min()) >= 0
    for name in ("polymer", "comets", "outward_comets", "comet_speeds"):
        assert seen.places[name].sum(axis=1) == pytest.approx(samples[name].sum(axis=1), abs=1e-3)
    assert (np.diff(samples["tagged"][:, 10:]) <= 1e-9).all()
    minus, plus = seen.frames["minus_end"], seen.frames["plus_end"]
    sizes = np.where(seen.frames["is_outward"], plus - minus, minus - plus)
    assert (sizes > -1e-4).all()
    assert (np.abs(np.c_[minus, plus][sizes > 1e-4] - length / 2) <= length / 2 + 1e-4).all()


def test_the_numbers_are_the_same_however_the_neurites_are_divided():
    model = QUICK.replace(at_zero_length="remove", nucleation_rate=20)
    neurite = layout(length=15, templated=True)
    whole = run_neurites(model, 11.4, neurite, Run(range(9), keep=5), 1)
    pieces = (Run(part, keep=5) for part in (range(2), range(2, 9)))
    divided = Neurites.pooled(run_neurites(model, 11.4, neurite, run, 3) for run in pieces)
    for each in fields(Neurites):
        assert np.array_equal(getattr(whole, each.name), getattr(divided, each.name)), each.name
    assert set(whole.comets["replicate"]) == set(range(5))
    assert not np.array_equal(whole.samples, seen_in(model.replace(seed=1), neurite, 9).samples)

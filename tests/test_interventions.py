"""Parameters that change during a run, from Python and from a config."""

import math

import numpy as np
import pandas as pd
import pytest

import mtlength
from comparing import SIGMAS
from expected import AFTER_INJURY, NUCLEATING, ONE_ENDED, ORDER_WITHIN_A_STEP
from studies import ROOT

INJURY = [{"time": 120, "nucleation_rate": {"factor": 10}}]


def simulate(model, steps, **changes):
    return mtlength.simulate(model, interventions=steps, engine="event", threads=2, **changes)


def test_the_independent_injury(models):
    table = simulate(models[0.005], INJURY, replicates=2000, **NUCLEATING).interventions
    for time, (number, error, length) in AFTER_INJURY.items():
        row = table.set_index("time").loc[time]
        assert row["microtubules"] == pytest.approx(
            number, abs=3 * error + ORDER_WITHIN_A_STEP * number
        )
        their_error = row["mean_length_se"] * math.sqrt(2000 / 200)
        assert row["mean_length"] == pytest.approx(
            length, abs=3 * their_error + ORDER_WITHIN_A_STEP * length
        )


def test_growing_ends_follow_nucleation_in_closed_form():
    """With no rescue each lasts an exponential time from birth, so their number is Poisson."""
    model = ONE_ENDED.replace(rescue_rate_plus=1e-9, sample_interval=0.5, **NUCLEATING)
    steps = [*INJURY, {"time": 125.25, "nucleation_rate": {"factor": 1}}]
    table = simulate(model, steps, replicates=2000, duration=140).interventions.query("time > 110")

    def risen(since):
        return 1 - np.exp(-0.5 * np.maximum(table["time"] - since, 0))

    mean = 1 + 9 * (risen(120) - risen(125.25))
    assert ((table["growing_plus_ends"] - mean).abs() < SIGMAS * np.sqrt(mean / 2000)).all()
    errors = table["growing_plus_ends_se"].to_numpy()
    assert errors == pytest.approx(np.sqrt(mean / 2000), rel=SIGMAS * math.sqrt(3 / 4 / 2000))
    assert table["last_change"].dropna().unique().tolist() == [120, 125.25]


def test_the_table_follows_from_the_trajectories(models):
    result = simulate(models[0], {"injury": INJURY}, replicates=12, trajectories=12, **NUCLEATING)
    table, by_time = result.interventions, result.pools.groupby("time")
    for name in ("microtubules", "growing_plus_ends", "polymer", "free", "unavailable"):
        assert table[name].to_numpy() == pytest.approx(by_time[name].mean())
        assert table[f"{name}_se"].to_numpy() == pytest.approx(by_time[name].sem(), abs=1e-9)
    lengths = result.positions.groupby("time")["length"].mean()
    assert table["mean_length"].to_numpy() == pytest.approx(lengths)
    assert set(table["intervention"]) == {"injury"}
    assert result.summary["drifting"][0]

    few = simulate(models[0], INJURY, replicates=12, trajectories=1, **NUCLEATING)
    assert set(few.pools["replicate"]) == {0}
    pd.testing.assert_frame_equal(few.interventions.iloc[:, 1:], table.iloc[:, 1:])
    assert mtlength.simulate(models[0]).interventions.empty


def test_a_run_is_its_control_until_the_first_step(models):
    treated, control = (
        simulate(models[0], steps, **NUCLEATING).interventions.set_index("time")["polymer"]
        for steps in (INJURY, [])
    )
    assert (treated.loc[:120] == control.loc[:120]).iloc[:-1].all()
    assert (treated.loc[125:] != control.loc[125:]).all()


def test_a_drug_washed_in_and_out(models):
    """Each stretch settles where a cell with those parameters would."""
    model = models[0.03].replace(microtubules=500, total_tubulin=25_000, half_saturation=3750)
    steps = [
        {"time": 200, "rescue_rate": {"factor": 1}},
        {"time": 100, "rescue_rate": {"factor": 0.5}, "max_length": {"value": 30}},
        {"time": 200, "max_length": {"factor": 1}},
    ]
    table = simulate(model, steps, replicates=20).interventions.set_index("time")
    drugged = model.replace(
        rescue_rate_plus=model.rescue_rate_plus / 2,
        rescue_rate_minus=model.rescue_rate_minus / 2,
        max_length=30,
    )
    for time, settled in ((99, model), (199, drugged), (300, model)):
        length, error = table.loc[time, ["mean_length", "mean_length_se"]]
        assert length == pytest.approx(
            mtlength.stationary_state(settled).mean_length, abs=SIGMAS * error
        )


@pytest.mark.parametrize("removed", [-500, 100, "free and more", 700])
def test_where_tubulin_is_added_and_taken_from(models, removed):
    def at_the_step(steps):
        result = simulate(models[0.005], steps, replicates=1)
        pools = result.pools.set_index("time").loc[100]
        return pools[["free", "unavailable", "polymer"]], result.positions.query("time == 100")

    before, whole = at_the_step([])
    removed = before["free"] + 10 if removed == "free and more" else removed
    after, left = at_the_step([{"time": 100, "total_tubulin": {"value": 1000 - removed}}])
    taken = np.diff(np.minimum(before.cumsum(), removed), prepend=0)
    assert after.to_numpy() == pytest.approx(before.to_numpy() - taken, abs=1e-6)
    share = after["polymer"] / before["polymer"]
    assert left["length"].to_numpy() == pytest.approx(share * whole["length"].to_numpy())
    assert left["minus_end"].to_numpy() == pytest.approx(whole["minus_end"].to_numpy())


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([{"time": 300, "gamma": {"value": 1}}], "less than the duration"),
        ([{"time": -1, "gamma": {"value": 1}}], "time is -1"),
        ([{"gamma": {"value": 1}}], "needs a time"),
        ([{"time": 1}], "and a parameter"),
        ([{"time": 1, "gama": {"value": 1}}], "Did you mean gamma"),
        ([{"time": 1, "seed": {"value": 1}}], "not a parameter"),
        ([{"time": 1, "gamma": 1}], "should be a mapping"),
        ([{"time": 1, "gamma": {"value": 1, "factor": 2}}], "either a value or a factor"),
        ([{"time": 1, "gamma": {"value": "high"}}], "gamma is 'high'"),
        ([{"time": 1, "microtubules": {"factor": 2}}], "microtubules cannot change"),
        ([{"time": 1, "severing_rate": {"factor": 2}}], "off in this cell"),
        ([{"time": 1, "nucleation_rate": {"value": 2}}], "at_zero_length to remove"),
        ([{"time": 1, "catastrophe_steps": {"value": 2.5}}], "whole"),
        ([{"time": 1, "catastrophe_rate": {"factor": 0.01}}], "floor"),
        ([{"time": 1, "rescue_rate": {"value": 1}, "rescue_rate_plus": {"value": 2}}], "twice"),
        ({"one": [], "two": []}, "one at a time"),
        ("injury", "list of steps"),
    ],
)
def test_bad_steps_are_named(models, steps, message):
    with pytest.raises(mtlength.InputError, match=message):
        simulate(models[0], steps)


EVENT = {"simulation": {"engine": "event"}}
STEP = {"time": 1, "gamma": {"value": 1}}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"cell": {"max_length": 70}}, r"no max_length\. Set simulation\.engine to event"),
        ({"interventions": {"a": STEP}}, r"no interventions\. Set simulation\.engine to event"),
        ({"perturbations": {"max_length": {"values": [9]}}}, r"simulation\.engine to event"),
        (
            EVENT | {"cell": {"severing_rate": 1}},
            r"cell\.severing_rate.*simulation\.at_zero_length",
        ),
        (EVENT | {"cell": {"catastrophe_steps": 11}}, r"cell\.catastrophe_steps is 11"),
        (EVENT | {"perturbations": {"max_length": {"factors": [2]}}}, "off in this cell"),
        (EVENT | {"interventions": [STEP]}, r"write it as in injury"),
        (
            EVENT | {"interventions": {"a": [STEP | {"gamma": 1}]}},
            r"interventions\.a\.gamma \(step 1\) is 1",
        ),
        (EVENT | {"interventions": {"a": [STEP | {"gamma": {"factr": 1}}]}}, r"a\.gamma\.factor"),
        (
            EVENT | {"interventions": {"a": [{"gamma": {"value": 1}}]}},
            r"a\.time \(step 1\) is missing",
        ),
        (
            EVENT | {"interventions": {"a": [STEP | {"time": 400}]}},
            r"interventions\.a: time is 400",
        ),
        (
            {"simulation": {"engine": "event", "replicates": 20_000}, "interventions": {"a": []}},
            r"interventions\.a: replicates is 20,000.*16,611",
        ),
    ],
)
def test_a_bad_config_is_named(settings, message):
    with pytest.raises(mtlength.InputError, match=message):
        mtlength.load_config(settings)


@pytest.mark.parametrize("name", ["injury", "free_number"])
def test_the_examples_load_and_survive_being_stored(name):
    config = mtlength.load_config(ROOT / f"examples/{name}.yaml")
    assert mtlength.load_config(config.model_dump(mode="json")) == config
    assert (
        mtlength.load_config(config.model_dump(), {"interventions": {"injury": None}}).interventions
        is None
    )


@pytest.mark.slow
def test_a_study_with_everything(fresh):
    name = r"$\frac{ & <b>"
    fresh.configure(
        cell={"severing_rate": 0.002, "max_length": 60, "catastrophe_steps": 2},
        simulation={"engine": "event", "at_zero_length": "remove"},
        interventions={name: [{"time": 12, "nucleation_rate": {"factor": 10}}], "control": []},
        perturbations={"severing_rate": {"factors": [0, 2]}, "nucleation_rate": {"values": [0, 1]}},
    )
    said = fresh.snakemake().stderr
    for warning in ("the targets will be missed", "starts at 12 min"):
        assert warning in said
        assert fresh.table("warnings")["finding"].str.contains(warning).any()
    assert len(fresh.ages("figures/fig19_interventions.p*")) == 2

    config = mtlength.load_config(fresh.folder / "config.yaml")
    with pytest.warns(UserWarning, match="missed"):
        model = mtlength.calibrate(config, 0.01)
    table = fresh.table("interventions").query("gamma == 0.01 and intervention == @name")
    same = mtlength.simulate(model, interventions={name: config.interventions[name]})
    pd.testing.assert_frame_equal(table.reset_index(drop=True), same.interventions)
    swept = fresh.table("perturbations").query("gamma == 0.01 and factor == 2")
    same = mtlength.simulate(model, severing_rate=0.004).summary
    assert swept["mean_microtubules"].tolist() == same["mean_microtubules"].tolist()
    theory = fresh.table("steady_state")
    assert theory["ode_length"].isna().all()
    assert (theory["stationary_microtubules"] > 0).all()
    assert "try_fits" in fresh.planned("proof")

    # One run of each kind again, divided between two shards.
    fresh.configure(
        results_dir="divided",
        simulation={"shard_size": 3},
        grid={"gamma": [0.01], "total_tubulin": [220]},
        interventions={"control": None},
        perturbations={"severing_rate": {"factors": [2]}, "nucleation_rate": None},
    )
    runs = {
        "baseline": "total_tubulin == 220",
        "interventions": "intervention != 'control'",
        "perturbations": "factor == 2",
    }
    fresh.snakemake(*(f"divided/tables/{table}.parquet" for table in runs))
    assert len(list(fresh.folder.glob("divided/shards/*"))) == 2 * len(runs)
    for table, run in runs.items():
        whole = fresh.table(table).query(f"gamma == 0.01 and {run}").reset_index(drop=True)
        pd.testing.assert_frame_equal(fresh.table(table, "divided"), whole, check_exact=True)


@pytest.mark.slow
def test_a_study_whose_cells_die_out(fresh):
    fresh.configure(
        cell={"nucleation_rate": 0, "microtubules": 1},
        simulation={"engine": "event", "at_zero_length": "remove", "duration": 400, "burn_in": 300},
        photoconversion={"time": 350},
        grid={"gamma": [0]},
        validation={"replicates": 20},
    )
    assert "the microtubules die out" in fresh.snakemake("all", "validation").stderr
    assert fresh.table("steady_state")["stationary_length"].isna().all()
    assert fresh.table("baseline")["mean_length"].isna().all()


@pytest.mark.slow
def test_a_runaway_in_the_workflow_names_its_point(fresh):
    fresh.configure(
        simulation={"engine": "event", "at_zero_length": "remove"},
        perturbations={"nucleation_rate": {"values": [1e6]}},
        grid={"gamma": [0.01]},
    )
    said = fresh.snakemake("results/tables/perturbations.parquet", succeeds=False).stderr
    assert "At γ = 0.01 with nucleation_rate 1000000.0: The number of microtubules passed" in said

"""Warnings about perturbations and interventions. Only the last test reads whole sentences."""

import math
import re

import pandas as pd
import pytest

import mtlength
from mtlength.config.experiments import perturbation_runs, steps_of
from mtlength.model.parameters import SIDES
from mtlength.replicates import run_replicates
from mtlength.storage import change_warnings
from mtlength.storage.calibration_rows import calibration_row
from mtlength.storage.perturbation_rows import perturbation_row
from mtlength.storage.point_rows import Point

RATES = {"growth_speed": 10.8, "shrink_speed": 19.8, "catastrophe_rate": 6, "rescue_rate": 0.24}
QUICK_CELL = {"preset": "none", "measured": {"plus": RATES}, "grid": {"gamma": [0]}}
FLY = {"simulation": {"engine": "event"}}
STABILISED = {"catastrophe_rate": {"factors": [0.5, 0.25, 1]}}


def findings(base, **sections):
    config = mtlength.load_config(base, sections)
    models = [mtlength.calibrate(config, gamma) for gamma in config.grid.gamma]
    method, steps = config.calibration.method, steps_of(config)
    rows = [calibration_row(model, config.targets, method) for model in models]
    tables = {"calibration": pd.DataFrame(rows)}
    if runs := perturbation_runs(config):
        tables["perturbations"] = pd.DataFrame(
            perturbation_row(model.gamma, run, Point(changed, run_replicates(changed)))
            for model in models
            for run in runs
            for changed in [run.applied_to(model)]
        ).astype({"factor": float})
    if steps:
        tables["interventions"] = pd.concat(
            mtlength.simulate(model, interventions={name: steps[name]}).interventions
            for model in models
            for name in steps
        ).reset_index(drop=True)
    is_assumed = change_warnings.pool_is_assumed(config)
    return [text for _, text in change_warnings.about(tables, config.targets, steps, is_assumed)]


def numbers(finding):
    return [float(x) for x in re.findall(r"\d+(?:\.\d+)?", finding)]


@pytest.mark.parametrize(
    ("cell", "is_assumed"),
    [
        ({}, True),
        ({"total_tubulin": 900}, True),
        ({"microtubules": 15}, True),
        ({"total_tubulin": 900, "microtubules": 15}, False),
        ({"tubulin_concentration": 10, "volume": 300, "microtubules": 15}, False),
        ({"total_tubulin": 900, "nucleation_rate": 1}, False),
        ({"polymer_fraction": 0.5}, False),
    ],
)
@pytest.mark.parametrize("preset", ["fly_dendrite", "xenopus_extract"])
def test_whose_pool_it_is(preset, cell, is_assumed):
    removing = {"engine": "event", "at_zero_length": "remove"} if "nucleation_rate" in cell else {}
    config = mtlength.load_config({"preset": preset, "cell": cell, "simulation": removing})
    assert change_warnings.pool_is_assumed(config) == is_assumed


def test_the_most_capped_value_is_named_with_the_speed_that_is_simulated():
    (finding,) = findings(
        QUICK_CELL, perturbations=STABILISED | {"rescue_rate": {"factors": [4.5]}}
    )
    model = mtlength.calibrate(mtlength.load_config(QUICK_CELL), 0)
    speed = mtlength.simulate(model, catastrophe_rate_plus=1.5).summary["mean_growth_speed"][0]
    assert numbers(finding) == [0.25, 0, pytest.approx(100 * speed / 10.8, abs=5)]


def test_a_change_of_a_fifth_can_be_capped():
    """At its measured speed the fly's cell would be far longer than the pool lets it be."""
    assert findings(
        FLY, grid={"gamma": [0]}, perturbations={"catastrophe_rate": {"factors": [0.8]}}
    )
    model = mtlength.calibrate(mtlength.load_config(), 0)
    rates = {f"catastrophe_rate_{x}": 0.8 * getattr(model, f"catastrophe_rate_{x}") for x in SIDES}
    speed = mtlength.stationary_state(model).growth_speed
    held = {"max_growth_speed_plus": speed, "max_growth_speed_minus": speed / 8}
    uncapped = mtlength.stationary_state(model, total_tubulin=math.inf, **rates, **held)
    assert uncapped.mean_length > 1.5 * mtlength.stationary_state(model, **rates).mean_length


def test_a_pool_that_was_typed_is_not_doubted():
    assert not findings(QUICK_CELL, cell={"polymer_fraction": 0.7}, perturbations=STABILISED)


def test_mild_changes_shortening_and_changes_to_the_pool_itself_pass():
    sweeps = {
        "catastrophe_rate": {"factors": [0.95, 4]},
        "rescue_rate": {"factors": [1.05]},
        "max_growth_speed": {"factors": [0.3]},
        "total_tubulin": {"factors": [0.2]},
        "half_saturation": {"factors": [0.05]},
        "gamma": {"values": [0.01]},
    }
    assert not findings(FLY, perturbations=sweeps)


def test_a_calibration_that_misses_is_not_blamed_on_the_change():
    crowded = {"simulation": {"engine": "event", "at_zero_length": "remove"}}
    crowded |= {"cell": {"nucleation_rate": 20}, "grid": {"gamma": [0]}}
    with pytest.warns(UserWarning, match="missed"):
        assert not findings(crowded, perturbations={"rescue_rate": {"factors": [1]}})


def test_an_intervention_is_capped_even_if_it_is_washed_out():
    drug = [{"time": t, "rescue_rate": {"factor": x}} for t, x in ((120, 4.5), (200, 1))]
    others = {
        "control": [],
        "mild": [{"time": 120, "rescue_rate": {"factor": 1.05}}],
        "diluted": [{"time": 120, "total_tubulin": {"factor": 0.3}}],
    }
    (finding,) = findings(FLY, grid={"gamma": [0.005]}, interventions={"drug": drug} | others)
    assert numbers(finding) == [120, 0.005, pytest.approx(30, abs=5)]


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("rescue_rate", [0.3, 0.4, 0.45], [0.4, 0.359, 0, 0.496, 0.03]),
        ("rescue_rate", [1], [1, 0.838, 0, 1.16, 0.03]),  # at the minus end
        ("rescue_rate_plus", [1], None),
        ("rescue_rate", [0.6], None),  # the ends differ, but the γ agree
        ("rescue_rate", [0.36], None),  # no change at γ = 0
    ],
)
def test_a_value_between_the_calibrated_ones(name, values, expected):
    steps = [{"time": 100 + n, name: {"value": value}} for n, value in enumerate(values)]
    typed = {"total_tubulin": 1000, "microtubules": 20}
    sections = {"perturbations": {name: {"values": values}}, "interventions": {"drug": steps}}
    found = findings(FLY, cell=typed, **sections)
    assert list(map(numbers, found)) == ([expected] * 2 if expected else [])


def test_a_transition_that_goes_both_ways():
    pausing = {"paused_fraction": 0.2, "pause_duration": 0.5, "catastrophe_rate": 0.5}
    cell = FLY | {"measured": {"plus": pausing}, "calibration": {"method": "matched"}}
    cell |= {"grid": {"gamma": [0, 0.03]}, "cell": {"polymer_fraction": 0.7}}
    config = mtlength.load_config(cell)
    low, high = (
        mtlength.calibrate(config, x).transitions("plus").shrink_to_growth for x in (0, 0.03)
    )
    value = round((low + high) / 2, 3)
    (finding,) = findings(cell, perturbations={"shrink_to_growth": {"values": [value]}})
    assert numbers(finding) == pytest.approx([value, low, 0, high, 0.03], rel=0.005)


def test_a_run_says_the_same_with_or_without_the_table_of_warnings(fresh):
    config = fresh.folder / "config.yaml"
    config.write_text(re.sub(r"cell: .*", "", config.read_text()))  # which leaves the fly's pool
    fresh.configure(
        simulation={"engine": "event"},
        grid={"total_tubulin": [1000]},
        perturbations={"rescue_rate": {"values": [0.4]}, "catastrophe_rate": {"factors": [0.25]}},
        interventions={"drug": [{"time": 12, "rescue_rate": {"value": 0.4}}]},
    )
    said = "".join(
        fresh.snakemake(f"results/tables/{name}.parquet").stderr
        for name in ("perturbations", "interventions")
    )
    fresh.snakemake("results/tables/warnings.parquet")
    kept = [x for x in fresh.table("warnings")["finding"] if "`treatments`" in x]
    assert re.findall(r"Warning: (.*`treatments`.*)", said) == kept
    capped, swept, stepped = kept
    assert "pool of tubulin caps the effect of catastrophe_rate × 0.25: at γ = 0," in capped
    assert "rescue_rate_plus to 0.4 /min, which is a rise from 0.359 at γ = 0 but a fall" in swept
    assert stepped.startswith("The intervention drug sets rescue_rate_plus")

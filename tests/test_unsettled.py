"""The advice for runs that have not settled."""

import math

import pandas as pd
import pytest
import yaml

import mtlength
from mtlength.config.experiments import longest_run
from mtlength.errors import InputError
from mtlength.model.parameters import Protocol
from mtlength.storage import unsettled

PROTOCOL = Protocol(burn_in=60, duration=300, tagging_time=120)
GRID = pd.DataFrame(
    {"gamma": 0, "total_tubulin": [1000, 4000], "drifting": [False, True]}
    | {"suggested_burn_in": [math.nan, 100]}
)
SWEEPS = pd.DataFrame(
    {"gamma": 0.03, "total_tubulin": 1000, "drifting": True, "suggested_burn_in": [700, math.nan]}
    | {"parameter": ["rescue_rate", "shrink_speed"], "factor": [2, math.nan], "value": [0.7, 0.5]}
)


def test_every_warning_gives_the_settings_of_the_slowest_run_of_all():
    tables = {"summary": GRID, "perturbations": SWEEPS}
    assert yaml.safe_load(unsettled.as_yaml(unsettled.remedy(tables, PROTOCOL, math.inf))) == {
        "simulation": {"burn_in": 700, "duration": 940},
        "photoconversion": {"time": 700},
    }
    of_the_grid, of_the_sweeps = unsettled.findings(tables, PROTOCOL)
    assert all("700" in each and "940" in each for each in (of_the_grid, of_the_sweeps))
    assert "4000 µm" in of_the_grid and "1000" not in of_the_sweeps
    assert "rescue_rate × 2" in of_the_sweeps and "shrink_speed = 0.5 µm/min" in of_the_sweeps


def test_tagging_that_is_late_enough_stays_and_hopeless_runs_get_no_settings():
    assert unsettled.remedy({"summary": GRID}, PROTOCOL, math.inf)["photoconversion"]["time"] == 120
    assert unsettled.remedy({"summary": GRID[:1], "other": SWEEPS[1:]}, PROTOCOL, math.inf) == {}


def test_runs_that_would_be_refused_are_not_advised():
    assert unsettled.remedy({"summary": GRID}, PROTOCOL, 339) == {"simulation": {"start": "steady"}}


@pytest.mark.parametrize(
    "changes",
    [
        {"cell": {"microtubules": 25}},
        {"simulation": {"time_step_s": 0.001}},
        {"simulation": {"engine": "event", "sample_interval": 100}},
        {"perturbations": {"microtubules": {"values": [2000]}}},
        {"simulation": {"engine": "event", "replicates": 4000}, "interventions": {"none": []}},
    ],
)
def test_the_longest_run_is_where_the_checks_begin_to_refuse(changes):
    def lasting(duration):
        simulation = changes.get("simulation", {}) | {"duration": duration}
        return mtlength.load_config(changes | {"simulation": simulation})

    longest = longest_run(lasting(1000))
    assert lasting(longest).simulation.duration == longest
    with pytest.raises(InputError, match=r"duration|sample_interval"):
        lasting(1.01 * longest)

"""A neurite's films: what they show, what the lab's fit makes of them, and what a count gives."""

import math

import numpy as np
import pytest

import mtlength
from cells import SPINDLE, own_cell
from comparing import SIGMAS, assert_mean
from mtlength.config.neurite import neurite_of
from mtlength.errors import InputError
from mtlength_neurite import findings
from mtlength_neurite.layout import Neurite
from mtlength_neurite.survey import resized, survey
from neurites import layout, tables_of
from tables.neurite_tracks import tracks

FILM = {"start": 40, "length": 20, "duration": 5, "frame_interval": "2 s"}


def surveyed(*layers, gamma=0.005):
    config = mtlength.load_config(*layers)
    model, neurite = mtlength.calibrate(config, gamma), Neurite.of(neurite_of(config))
    return survey(model, neurite, config.growth_factor), neurite


def counts_in(tables, films):
    comets = tables["comets"].drop_duplicates(["replicate", "comet"])
    return np.bincount(comets["replicate"], minlength=films)


@pytest.mark.parametrize("interval", ["2 s", "60 s"])
def test_the_mean_count_is_what_one_would_count_in_the_films(models, interval):
    neurite = layout(length=100, plus_end_out=0.2, film=FILM | {"frame_interval": interval})
    tables = tables_of(models[0.005].replace(duration=140), neurite, 300, films=300)
    whole, comets = tables["whole"], tables["comets"]
    assert_mean(counts_in(tables, 300), whole["film_comets"], whole["film_comets_se"])
    outward = counts_in({"comets": comets[comets["is_outward"]]}, 300)
    assert_mean(outward - whole["film_outward_share"] * counts_in(tables, 300), 0)

    assert comets["position"].between(40, 60).all() and comets["film_time"].max() == pytest.approx(
        5
    )
    steps = comets.groupby(["replicate", "comet"])[["frame", "position"]].diff().dropna()
    assert (steps["frame"] == 1).all()
    assert ((steps["position"] > 0) == comets.loc[steps.index, "is_outward"]).all()
    frames = tables["frames"]
    shown = frames[frames["is_comet"] & frames["plus_end"].between(40, 60)]
    assert sorted(shown["plus_end"]) == sorted(comets.loc[comets["replicate"] == 0, "position"])


@pytest.mark.parametrize(
    ("cell", "section"),
    [
        ({}, {"length": 100, "plus_end_out": 0.1, "film": FILM}),
        (
            own_cell(*SPINDLE, grid={"gamma": [0]}),
            {
                "length": 30,
                "film": {"start": 5, "length": 12, "duration": 2, "frame_interval": "1 s"},
            },
        ),
    ],
)
def test_the_labs_fit_of_the_tracks_gives_back_the_speed_and_duration(tmp_path, cell, section):
    """At γ = 0 and away from the walls, growth lasts one over the catastrophe rate."""
    model, neurite = mtlength.calibrate(mtlength.load_config(cell), 0), layout(**section)
    tables = tables_of(model, neurite, 100, films=100)
    tracks(tables["comets"].assign(gamma=0.0)).to_csv(tmp_path / "tracks.csv", index=False)
    table = {"file": tmp_path / "tracks.csv", "kind": "comets", "cell": {"column": "film"}}
    table["track"] = {"column": "comet"}
    table |= {"time": {"column": "time (s)", "unit": "s"}, "x": {"column": "x (um)", "unit": "um"}}
    table["field"] = {"x": [neurite.film.start, neurite.film.stop]}
    fit = mtlength.fit(mtlength.load_config({"data": {"tracks": table}}))
    estimates, whole = fit["estimates"].set_index("quantity"), tables["whole"]
    truths = {"speed": whole["film_speed"], "duration": 1 / model.catastrophe_rate_plus}
    for name, truth in truths.items():
        estimate, error = estimates.loc[f"growth_{name}_plus", ["estimate", "standard_error"]]
        assert abs(estimate - truth) < SIGMAS * error < 0.25 * truth
    assert abs(whole["film_duration"] - truths["duration"]) < SIGMAS * whole["film_duration_se"]


@pytest.mark.parametrize(
    ("comets", "cell"),
    [
        (1.8, {}),  # about three and a half microtubules, which no whole number would give
        (60, {}),
        (30, {"cell": {"total_tubulin": 4000}}),
        (20, {"simulation": {"engine": "event", "at_zero_length": "remove"}}),
    ],
)
@pytest.mark.filterwarnings("ignore:calibration.method")
def test_a_count_of_comets_is_met_within_three_percent(comets, cell):
    found, neurite = surveyed(cell, {"neurite": {"length": 100, "film": FILM | {"comets": comets}}})
    whole = tables_of(found.model, neurite, round(12_000 / found.number), number=found.number)[
        "whole"
    ]
    assert whole["film_comets_se"] < 0.006 * comets
    assert whole["film_comets"] == pytest.approx(comets, rel=0.03)
    tubulin = cell["cell"]["total_tubulin"] if "cell" in cell else 1000 * found.scale
    assert found.model.total_tubulin == pytest.approx(tubulin)
    if not found.model.number_varies:
        assert whole["microtubules"] == pytest.approx(20 * found.scale, rel=1e-3)


@pytest.mark.parametrize(("is_held", "tubulin"), [(True, 1000), (False, 1250)])
def test_more_microtubules_are_calibrated_as_the_paper_would(config, models, is_held, tubulin):
    larger = mtlength.load_config({"cell": {"microtubules": 25, "total_tubulin": tubulin}})
    expected = vars(mtlength.calibrate(larger, 0.005))
    assert vars(resized(models[0.005], 1.25, config.growth_factor, is_held)) == pytest.approx(
        expected
    )


@pytest.mark.parametrize(
    ("cell", "section", "comets", "named"),
    [
        ({"cell": {"total_tubulin": 900}}, {}, 40, "cell.total_tubulin"),
        ({}, {}, 0.1, "cannot be simulated"),
        ({}, {}, 1e5, "cannot be simulated"),
        ({}, {"length": 5000, "nucleation_sites": 4000}, 14, "No comet"),
    ],
)
def test_a_count_that_cannot_be_met_is_refused(cell, section, comets, named):
    with pytest.raises(InputError, match=named):
        surveyed(cell, {"neurite": {"length": 100, "film": FILM | {"comets": comets}} | section})


@pytest.mark.parametrize(
    ("section", "cell", "drifts"),
    [
        ({"length": 100}, {}, set()),
        ({"length": 100, "templated": True}, {}, {"majority_share"}),
        ({"length": 100}, {"simulation": {"burn_in": 0}}, {"mean_length", "film_coverage"}),
    ],
)
def test_a_run_that_has_not_settled_is_marked_even_with_few_replicates(section, cell, drifts):
    found, neurite = surveyed({"neurite": section, "simulation": {"replicates": 2}}, cell)
    assert drifts <= found.drifts.keys() and bool(found.drifts) == bool(drifts)
    assert all(after > before for name, (before, after) in found.drifts.items() if name in drifts)
    row = dict(tables_of(found.model, neurite, 2)["whole"]) | {"drifts": found.drifts}
    row |= {"gamma": 0.005, "drifting": bool(drifts), "target_length": 35, "target_growth_speed": 6}
    assert any(is_warning for *_, is_warning in findings.about(neurite, [row])) == bool(drifts)


def test_one_neurite_that_dies_out_has_no_length_and_no_errors(models):
    model = models[0.005].replace(at_zero_length="remove", nucleation_rate=0, rescue_rate_plus=0)
    neurite = layout(length=100)
    whole = tables_of(model, neurite, 1, films=1)["whole"]
    assert whole["microtubules"] == whole["film_comets"] == 0
    assert all(map(math.isnan, whole[["mean_length", "half_time", "coverage_se", "film_speed"]]))
    row = dict(whole) | {
        "gamma": 0,
        "drifting": False,
        "target_length": 35,
        "target_growth_speed": 6,
    }
    assert not any("nan" in finding for _, finding, _ in findings.about(neurite, [row]))

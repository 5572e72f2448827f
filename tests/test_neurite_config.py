"""The section `neurite`: what it assumes, what it refuses, and the study that it adds to."""

import shutil

import pandas as pd
import pytest

import mtlength
from cells import SPINDLE, own_cell
from mtlength.api import warnings_about
from mtlength.config.experiments import steps_of
from mtlength.config.neurite import neurite_of
from mtlength.errors import InputError
from mtlength.storage.input_rows import input_rows
from mtlength_neurite.catalogue import NEURITE_TABLES
from neurites import neurite_study  # noqa: F401
from studies import HOSTILE, ROOT, Study, assert_same_tables

EVENT = {"simulation": {"engine": "event"}}
FIXED = {"measured": {"minus": None}}


def turning(**change):
    return {"interventions": {"cut": [{"time": 100, "plus_end_out": change}]}}


@pytest.mark.parametrize(
    ("section", "others", "named"),
    [
        ({"length": None}, {}, "neurite.length"),
        ({"length": "3 min"}, {}, "neurite.length"),
        ({"length": 1e-4}, {}, "neurite.length"),
        ({"base": "bounce"}, {}, "neurite.base"),
        ({"plus_end_out": 10}, {}, "neurite.plus_end_out .* write 10 %"),
        ({"templated": 0.5}, {}, "neurite.templated .* true or false"),
        ({"film": {"frame_intervall": 1}}, {}, "Did you mean neurite.film.frame_interval"),
        ({"nucleation_sites": [10, 101]}, {}, "nucleation_sites holds 101"),
        ({"film": {"start": 90, "length": 20}}, {}, "neurite.film, with start 90"),
        ({"film": {"start": 100}}, {}, "neurite.film, with start 100"),
        ({"film": {"length": 120}}, {}, "neurite.film, with length 120"),
        ({"film": {"duration": 300}}, {}, "neurite.film.duration"),
        ({"film": {"frame_interval": 2}}, {}, "neurite.film.frame_interval"),
        (
            {"film": {"comets": 14, "length": 20}},
            {},
            "neurite.film.start and neurite.film.duration",
        ),
        ({"nucleation_sites": 0}, FIXED, "at the base, .* points inward"),
        ({"nucleation_sites": [50, 100]}, FIXED, "at the tip, .* points outward"),
        ({"nucleation_sites": 0, "base": "catastrophe"}, {}, "at the base, .* points inward"),
        ({"nucleation_sites": 0, "plus_end_out": 1}, FIXED | turning(value=0.5), "points inward"),
        ({}, EVENT | {"cell": {"max_length": 70}}, "cell.max_length"),
        ({}, EVENT | {"cell": {"catastrophe_steps": 3}}, "cell.catastrophe_steps"),
        (
            {},
            {
                "simulation": {"engine": "event", "at_zero_length": "remove"},
                "cell": {"severing_rate": 0.001},
            },
            "cell.severing_rate",
        ),
        ({}, {"simulation": {"at_zero_length": "wait"}}, "simulation.at_zero_length"),
        ({}, {"simulation": {"replicates": 100_000}}, "simulation.replicates"),
        (
            {},
            EVENT | {"interventions": {"cut": {"time": 100, "max_length": {"value": 50}}}},
            "interventions.cut changes max_length",
        ),
        ({}, turning(factor=3), "interventions.cut: plus_end_out would be 1.5"),
        ({}, turning(value=0.2, factor=1), "interventions.cut: Give plus_end_out either"),
        ({"plus_end_out": 0}, turning(factor=2), "interventions.cut: plus_end_out is 0"),
        ({}, {"perturbations": {"plus_end_out": {"values": [0.1]}}}, "only by an intervention"),
        (None, turning(value=0.2), "interventions.cut changes plus_end_out"),
    ],
)
def test_what_cannot_be_simulated_is_refused_by_name(section, others, named):
    with pytest.raises(InputError, match=named):
        mtlength.load_config({"neurite": {"length": 100}}, {"neurite": section}, others)


@pytest.mark.parametrize(
    ("section", "others"),
    [
        ({"nucleation_sites": 0}, {}),  # a minus end grows away from a stalled plus end
        ({"nucleation_sites": 100, "plus_end_out": 0, "tip": "catastrophe"}, {}),
        ({"nucleation_sites": 0, "plus_end_out": 1, "base": "catastrophe"}, FIXED),
        ({"film": {"start": 99.7, "length": 0.3}}, {}),
    ],
)
def test_births_that_can_leave_a_wall_and_films_that_touch_one_are_accepted(section, others):
    assert mtlength.load_config({"neurite": {"length": 100} | section}, others).neurite


def test_units_are_read_and_what_was_left_out_is_shown_as_assumed():
    section = {"length": "0.03 mm", "plus_end_out": "10 %", "film": {"duration": "90 s"}}
    config = mtlength.load_config(own_cell(*SPINDLE, neurite=section, grid={"gamma": [0]}))
    rows = {x["key"]: (x["text"], x["source"]) for x in input_rows(config) if "neurite" in x["key"]}
    assert {key.removeprefix("neurite."): row for key, row in rows.items()} == {
        "length": ("30", "typed"),
        "base": ("stall", "assumed"),
        "tip": ("stall", "assumed"),
        "nucleation_sites": ("anywhere", "assumed"),
        "plus_end_out": ("0.1", "typed"),
        "templated": ("false", "assumed"),
        "film.start": ("12", "assumed"),
        "film.length": ("6", "assumed"),
        "film.duration": ("1.5", "typed"),
        "film.frame_interval": ("0.005", "assumed"),
    }
    recorded = mtlength.load_config(config.model_dump(mode="json"))
    assert recorded == config and list(input_rows(recorded)) == list(input_rows(config))
    assert "neurite" not in mtlength.load_config().model_dump()


def test_frames_that_would_miss_many_comets_or_too_short_a_neurite_get_a_warning():
    def warnings(interval, length=100):
        section = {"length": length, "film": {"duration": 20, "frame_interval": interval}}
        return warnings_about(mtlength.load_config({"neurite": section}))

    assert warnings("2 s") == [] and "neurite.film.frame_interval" in warnings(2)[0]
    assert "neurite.length" in warnings("2 s", length=0.1)[0]


@pytest.mark.parametrize(
    ("cell", "is_held"),
    [
        ({}, False),
        ({"polymer_fraction": 0.6}, False),
        ({"total_tubulin": 1000}, True),
        ({"total_tubulin": "10 uM", "volume": 300}, True),
    ],
)
def test_only_a_typed_amount_of_tubulin_is_held(cell, is_held):
    config = mtlength.load_config(ROOT / "config.yaml", {"neurite": {"length": 100}, "cell": cell})
    assert neurite_of(config)["holds_tubulin"] == is_held


def test_the_cell_with_no_walls_does_not_heed_polarity():
    both = {"time": 9, "plus_end_out": {"value": "20 %"}, "gamma": {"factor": 2}}
    steps = {
        "interventions": {"both": [both, {"time": 20, "plus_end_out": {"factor": 1}}], "no": []}
    }
    config = mtlength.load_config(EVENT, {"neurite": {"length": 100}}, turning(value=1), steps)
    assert steps_of(config) == {"both": [{"time": 9, "gamma": {"factor": 2}}], "no": []}


def test_a_study_has_a_neurite_only_if_it_asks(finished, neurite_study):  # noqa: F811
    assert not list(finished.results.rglob("*neurite*"))
    whole, course = neurite_study.table("neurite"), neurite_study.table("neurite_course")
    assert list(whole["gamma"]) == [0, 0.01] and set(whole["total_tubulin"]) == {600}
    assert set(whole["replicates"]) == {4}
    for finding in neurite_study.table("neurite_findings")["finding"]:
        assert finding in neurite_study.output

    unchanged, changed = (
        course[course["intervention"].isna()],
        course.query("intervention == @HOSTILE"),
    )
    assert HOSTILE and len(unchanged) == len(changed) == 2 * 31
    late = [rows.query("time > 25")["plus_out_share"].mean() for rows in (unchanged, changed)]
    assert late[0] < late[1]
    written = pd.read_csv(neurite_study.results / "tables/neurite_tracks.csv", comment="#")
    comets = neurite_study.table("neurite_comets")
    assert list(written["x (um)"]) == pytest.approx(list(comets["position"]), abs=1e-4)
    assert list(written["time (s)"]) == list(3.0 * comets["frame"])


@pytest.mark.slow
def test_shards_and_cores_change_no_number_and_nothing_else_is_rerun(neurite_study, tmp_path):  # noqa: F811
    study = Study(shutil.copytree(neurite_study.folder, tmp_path / "study", symlinks=True))
    assert study.planned() == set()
    study.configure(neurite={"tip": "catastrophe"})
    assert {"simulate_neurite", "neurite_tracks"} <= study.planned()
    assert not {"simulate", "grid_tables", "calibrate_paper"} & study.planned()

    study.configure(neurite={"tip": None}, simulation={"shard_size": 3})
    study.snakemake("neurite_tables", cores=1)
    assert_same_tables(study, neurite_study, NEURITE_TABLES)

    (study.folder / "off.yaml").write_text("{neurite: null, interventions: null}")
    unused = study.mtlength("prune", "off.yaml").stdout
    assert "neurite_tracks.csv" in unused and "results/neurites/" in unused
    refusal = study.snakemake("neurite", "--configfile", "off.yaml", succeeds=False)
    assert "the target `neurite` needs" in refusal.stdout + refusal.stderr

"""The methods paragraphs, against the configs and data that the runs were given."""

import platform
import re

import numpy as np
import pandas as pd
import pytest
import yaml

import mtlength
from mtflow.pages.data_methods import on_the_data
from mtflow.pages.methods import THE_MODEL
from mtflow.pages.simulation_methods import simulation_methods
from mtlength.storage.arrow import data_frame
from mtlength.storage.calibration_rows import calibration_row
from mtlength.storage.catalogue import TABLES
from mtlength.storage.input_rows import input_rows
from mtlength.storage.parquet import write_tables
from mtlength.storage.provenance import provenance
from mtlength_lab.tables.catalogue import LAB_TABLES
from studies import ROOT
from verdict_page import pasted


def sentence_with(sentences, words):
    (found,) = (each for each in sentences if words in each)
    return found


def test_the_citation_is_the_projects():
    paper = yaml.safe_load((ROOT / "CITATION.cff").read_text())["preferred-citation"]
    facts = [paper["doi"], str(paper["year"]), *(x["family-names"] for x in paper["authors"])]
    assert all(fact in THE_MODEL for fact in facts)


def test_the_summary_pages_paragraph_has_the_runs_own_numbers(finished):
    text = pasted(finished.results / "pages/summary.html")
    unsettled = finished.table("summary")["drifting"].sum()
    for fact in (
        "number of microtubules 4 and total tubulin (as polymer) 220 µm",
        "γ = 0 and 0.01 ",
        "2 levels from 150 to 400 µm",
        "4 replicates of 30 min",
        "steps of 1 s",
        "first 10 min",
        "at 15 min",
        f"{unsettled} of 4 on the grid",
        f"mtlength {mtlength.__version__}",
        "seed 2310",
        f"Python {platform.python_version()}, NumPy {np.__version__}",
    ):
        assert fact in text


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_each_value_of_another_cell_stands_with_its_source():
    config = mtlength.load_config(
        {
            "preset": "fission_yeast",
            "measured": {"plus": {"growth_speed": "2.5 ± 0.3"}},
            "cell": {"catastrophe_steps": 3},
            "simulation": {"replicates": 1, "start": "steady"},
            "grid": {"gamma": [0], "tubulin_factors": [1]},
            "treatments": {
                name: {"plus": {"shrink_speed": speed}} for name, speed in (("0.5 µM", 7), ("0", 8))
            },
        }
    )
    cell = calibration_row(config.uncalibrated_model, config.targets, "matched")
    tables = {
        "calibration": data_frame(TABLES["calibration"], [cell]),
        "summary": pd.DataFrame({"total_tubulin": config.grid.total_tubulin, "drifting": False}),
        "treatments": pd.DataFrame({"draws": [16_384]}),
    }
    inputs = data_frame(TABLES["inputs"], input_rows(config))
    said = list(simulation_methods(inputs, tables, config.protocol, config.tagging, False))
    assert re.search(r"entered .*speed 2.5 µm/min .*0.3 µm/min", sentence_with(said, "2.5 µ"))
    assert re.search("published.*Cytosim", sentence_with(said, "shrink speed 9 µm/min"))
    assert "rescue rate 0 /min" in sentence_with(said, "Cytosim")
    assert "assumed" in sentence_with(said, "edge 5 µm")
    assert re.search("edge.*ageing", sentence_with(said, "extended"))
    assert sentence_with(said, "shrink speed 7 µm/min").startswith("For 0.5 µM ")
    assert sentence_with(said, "shrink speed 8 µm/min").startswith("For 0 ")
    assert re.search("1 replicate of .*event.*steady state", sentence_with(said, "At each point"))
    assert not re.search("severing|pause|nucleation|nan|none µ|steps of", " ".join(said))


def test_a_fits_paragraph_says_what_was_left_out_of_the_data(tmp_path):
    (tmp_path / "l.csv").write_text("L\n" + "\n".join(map(str, range(1, 9))))
    chosen = {"file": str(tmp_path / "l.csv"), "column": "L", "unit": "um", "detection_limit": 1.5}
    chosen |= {"where": {"L": {"below": 6.5}}, "sampling": "crossing"}
    config = mtlength.load_config({"data": {"lengths": chosen}})
    tables = mtlength.fit(config)
    recorded = tmp_path / "fit.parquet"
    write_tables([recorded], LAB_TABLES, [], provenance(config.model_dump(mode="json"), [], {}))
    names = "data_usage", "events", "tracks_left_out"
    how, used = on_the_data(recorded, *(tables[name] for name in names))
    assert re.search("limit 1.5 µm.*crossed.*L was below 6.5", how) and "5 of 8 " in used

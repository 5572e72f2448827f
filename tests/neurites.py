"""What the tests of a neurite share."""

from collections import defaultdict

import pytest

import mtlength
from conftest import run_once
from mtlength.config.neurite import neurite_of
from mtlength.model.runs import Run
from mtlength.storage.arrow import data_frame
from mtlength_neurite.catalogue import NEURITE_TABLES
from mtlength_neurite.layout import Neurite
from mtlength_neurite.rows import course, of_the_unchanged
from mtlength_neurite.running import run_neurites
from mtlength_neurite.survey import NeuriteSurvey
from studies import HOSTILE

SMALL = {
    "simulation": {"engine": "event"},
    "neurite": {
        "length": 60,
        "base": "catastrophe",
        "plus_end_out": 0.3,
        "film": {"start": 15, "length": 25, "duration": 4, "frame_interval": "3 s", "comets": 9},
    },
    "cell": {"total_tubulin": 600},
    "interventions": {HOSTILE: [{"time": 20, "plus_end_out": {"value": 0.9}}]},
}


@pytest.fixture(scope="session")
def neurite_study(tmp_path_factory, worker_id):
    """The tiny study with a neurite, run to the end. Leave it as it is."""
    return run_once(tmp_path_factory, worker_id, "neurite", **SMALL)


def layout(**section):
    return Neurite.of(neurite_of(mtlength.load_config({"neurite": section})))


def seen_in(model, neurite, replicates, steps=None, films=0, threads=1):
    run = Run(range(replicates), keep=films, intervention=steps)
    return run_neurites(model.replace(engine="event"), model.microtubules, neurite, run, threads)


def tables_of(model, neurite, replicates, steps=None, films=0, number=None):
    """By their names without `neurite_`. The table `neurite` is `whole`, as its one row."""
    found = NeuriteSurvey(model.replace(engine="event"), number or model.microtubules, None, {})
    run = Run(range(replicates), keep=films, intervention=steps)
    seen, pieces = run_neurites(found.model, found.number, neurite, run, 1), defaultdict(list)
    pieces["neurite_course"].append(course(found, neurite, seen))
    for name, rows in of_the_unchanged(found, neurite, seen):
        pieces[name].append(rows)
    tables = {x.removeprefix("neurite_"): data_frame(NEURITE_TABLES[x], pieces[x]) for x in pieces}
    return tables | {"whole": tables["neurite"].iloc[0]}

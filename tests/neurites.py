"""What the tests of a neurite share."""

import pytest

from conftest import run_once
from studies import HOSTILE

SMALL = {
    "simulation": {"engine": "event", "shard_size": 3},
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

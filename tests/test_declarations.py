"""All but its physics and its docs follows from a parameter's one declaration."""

import json
import os
import shutil
import subprocess
import sys

from mtflow.code_locations import PACKAGES
from mtlength.model.streams import Streams

NEW = """\
    capping_rate: float = declare(RATE, "caps", zero=True, off=0.0, when_off="Nothing is capped.")
"""
TRIAL = """
import json
import mtlength
from mtlength.model.streams import Streams
from mtlength.storage.catalogue import TABLES
from mtlength.storage.input_rows import input_rows

def refusal(layer):
    try:
        mtlength.load_config(layer)
    except mtlength.InputError as error:
        return str(error)

event = {"simulation": {"engine": "event"}}
sweep = {"perturbations": {"capping_rate": {"values": ["2 /s"]}}}
off, on = mtlength.load_config(), mtlength.load_config(event, sweep, {"cell": {"capping_rate": "1 /s"}})
models = [mtlength.calibrate(config, 0.005) for config in (off, on)]
print(json.dumps({
    "values": [model.capping_rate for model in models] + list(on.perturbations["capping_rate"].values),
    "draws": [Streams(model).start(3).random() for model in (*models, models[0].replace(max_length=70))],
    "rows": [row for each in (off, on) for row in input_rows(each) if "capping" in row["key"]],
    "column": TABLES["calibration"].columns["capping_rate"],
    "refusals": [refusal({"cell": {"capping_rate": value}}) for value in (-1, "3 um", 1)],
    "is_recorded": mtlength.load_config(on.model_dump()) == on,
}))
"""  # noqa: E501


def test_a_new_parameter_needs_one_line_and_changes_no_released_number(tmp_path, models):
    for name in ("mtlength", "mtlength_lab"):
        shutil.copytree(PACKAGES[name], tmp_path / name, ignore=shutil.ignore_patterns("__pyc*"))
    file, place = tmp_path / "mtlength/model/parameters.py", "    catastrophe_steps: int ="
    file.write_text(file.read_text().replace(place, NEW + place))
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    found = json.loads(subprocess.check_output([sys.executable, "-c", TRIAL], env=environment))

    assert found["values"] == [0, 60, 120]
    released = (models[0.005], models[0.005].replace(max_length=70))
    unused, used, with_an_edge = found["draws"]
    assert [unused, with_an_edge] == [Streams(model).start(3).random() for model in released]
    assert used != unused
    assert [(row["value"], row["unit"], row["source"]) for row in found["rows"]] == [
        (0, "1/min", "assumed"),
        (60, "1/min", "typed"),
        (None, "1/min", "typed"),  # its perturbation
    ]
    assert found["column"] == ["1/min", "caps", "float64"]
    negative, wrong_unit, wrong_engine = found["refusals"]
    assert negative.startswith("cell.capping_rate is -1")
    assert wrong_unit.startswith("cell.capping_rate is 3 um")
    assert "simulation.engine" in wrong_engine
    assert found["is_recorded"]

"""Configs give the values, origins and messages that version 0.3.0 gave."""

import gzip
import json

import pytest
import yaml

from mtlength import InputError, load_config
from mtlength.config.keys import with_values
from mtlength.config.suitability import cell_warnings
from mtlength.storage.input_rows import input_rows
from studies import ROOT

CONFIGS = yaml.safe_load((ROOT / "tests/format_1/configs.yaml").read_text())
RELEASED = json.loads(gzip.decompress((ROOT / "tests/format_1/configs.json.gz").read_bytes()))
# This preset has been corrected. The manual says to add these keys for its earlier numbers.
AS_IT_WAS = {"measured": {"plus": {"paused_fraction": 0}}, "cell": {"max_length": 25}}
MAMMAL = CONFIGS.pop("mammal")
# Two messages have changed since. A misplaced key comes with its YAML, and a preset was added.
_ASKED = "Did you mean simulation.burn_in?"
RELEASED["misspelt keys"]["refusal"] = RELEASED["misspelt keys"]["refusal"].replace(
    _ASKED, f"{_ASKED} Write `simulation: {{burn_in: 3}}`."
)
RELEASED["no such preset"]["refusal"] = RELEASED["no such preset"]["refusal"].replace(
    "mammalian_interphase", "mammalian_interphase, plant_cortex"
)


def leaves(section, prefix=""):
    for name, value in section.items():
        if isinstance(value, dict) and value:
            yield from leaves(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def loaded(layers):
    sources = []
    for layer in layers:
        if isinstance(layer, dict) and "stock_with" in layer:
            stock = yaml.safe_load((ROOT / "config.yaml").read_text())
            layer = with_values(stock, dict(leaves(layer["stock_with"])))
        elif isinstance(layer, dict) and "recorded" in layer:
            recorded = load_config(*sources).model_dump(mode="json")
            sources, layer = [], with_values(recorded, dict(leaves(layer["recorded"])))
        sources.append(layer)
    return load_config(*sources)


def outcome(layers):
    try:
        config = loaded(layers)
    except InputError as error:
        return {"refusal": str(error)}
    added = ("perturbations.", "interventions.")
    inputs = [row for row in input_rows(config) if not row["key"].startswith(added)]
    found = {"config": config.model_dump(mode="json"), "inputs": inputs}
    return json.loads(json.dumps(found | {"warnings": cell_warnings(config)}))


@pytest.mark.slow
@pytest.mark.parametrize("name", CONFIGS)
def test_a_config_is_read_as_it_was(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert outcome(CONFIGS[name]) == RELEASED[name]


def test_the_corrected_preset_can_give_its_earlier_values():
    released = RELEASED["mammal"]["config"]
    now, then = (dict(leaves(x)) for x in (outcome([*MAMMAL, AS_IT_WAS])["config"], released))
    assert all(now[key] == then[key] for key in then if not key.startswith("filled_in"))
    assert load_config(released).measured.mean_length == pytest.approx(25.02, abs=0.01)

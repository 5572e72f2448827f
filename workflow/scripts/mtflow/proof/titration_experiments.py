"""Titrations from the event engine, as the tables that a lab would have."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mtflow.proof.experiments import FRAMES_A_PHASE, LENGTH_SETTINGS, growth_settings, new_seed
from mtflow.proof.titration_design import SPREAD
from mtlength.calibration import limit
from mtlength.errors import InputError
from mtlength.model.parameters import Model
from mtlength.model.targets import MeasuredEnd, Targets
from mtlength.theory.stationary import stationary_state
from mtlength_lab import synthetic

_PHASES_A_FILM = 5
_MOST_LENGTHS, _SHRINKAGES, _SHRINK_NOISE = 20, 10, 0.2
_SHRINK_SETTINGS = {"column": "speed", "unit": "um/min"}

Tables = dict[str, tuple[pd.DataFrame, dict[str, Any]]]  # by key in `data`: rows and settings


def truths(model: Model) -> dict[str, float]:
    def length(factor: float) -> float:
        return stationary_state(model, total_tubulin=factor * model.total_tubulin).mean_length

    return {
        "gamma": model.gamma,
        "polymer_fraction": stationary_state(model).polymer / model.total_tubulin,
        "tubulin_sensitivity": math.log(length(1.02) / length(1 / 1.02), 1.02**2),
        "doubling_ratio": length(2) / length(1),
    }


def comets_a_cell(targets: Targets) -> int:
    """About as many as finish in a film of the control."""
    growing = targets.microtubules * targets.plus.growth_duration / targets.cycle
    return round(growing * _PHASES_A_FILM)


def _one_cell(targets: Targets, gamma: float, rng: np.random.Generator) -> Model:
    """With its own speeds, duration and mean length at the control's tubulin."""
    for _ in range(20):
        *factors, size = rng.lognormal(-(SPREAD**2) / 2, SPREAD, 4).tolist()
        own = replace(
            targets,
            plus=MeasuredEnd(*np.multiply(targets.plus, factors).tolist()),
            mean_length=size * targets.mean_length,
            total_tubulin=size * targets.total_tubulin,
        )
        if model := limit.attempt(own, gamma, 64, quick=True):
            return model
    raise InputError("Cells that differ by 10 % from this one cannot be calibrated.")


def titration(
    targets: Targets,
    typical: Model,
    levels: dict[str, float],
    cells: int,
    rng: np.random.Generator,
    shrink_factors: dict[str, float] | None = None,
) -> Tables:
    """Each cell gives comets, lengths and shrink speeds. `shrink_factors` are by condition."""
    frame = targets.plus.growth_duration / FRAMES_A_PHASE
    growth, lengths, shrinkage = {}, {}, {}
    for condition, level in levels.items():
        like = typical.replace(total_tubulin=level * typical.total_tubulin)
        for cell in range(1, cells + 1):
            model = _one_cell(targets, typical.gamma, rng)
            model = model.replace(
                total_tubulin=level * model.total_tubulin,
                shrink_speed_plus=model.shrink_speed_plus
                * (shrink_factors or {}).get(condition, 1),
            )
            name, frames = (condition, cell), _PHASES_A_FILM * FRAMES_A_PHASE
            growth[name] = synthetic.growth_events(model, new_seed(rng), frames, frame, like)
            (seen,) = synthetic.snapshots(model, 1, new_seed(rng), like)
            seen = rng.permutation(seen[np.isfinite(seen)])[:_MOST_LENGTHS]
            lengths[name] = pd.DataFrame({"length": seen})
            errors = rng.normal(1, _SHRINK_NOISE, _SHRINKAGES).clip(min=0.1)
            shrinkage[name] = pd.DataFrame({"speed": model.shrink_speed_plus * errors})

    def joined(parts: dict[tuple[str, int], pd.DataFrame]) -> pd.DataFrame:
        return pd.concat(parts, names=["condition", "cell"]).reset_index([0, 1])

    return {
        "growth": (joined(growth).drop(columns="start_length"), growth_settings(targets)),
        "lengths": (joined(lengths), LENGTH_SETTINGS),
        "shrink_speeds": (joined(shrinkage), _SHRINK_SETTINGS),
    }

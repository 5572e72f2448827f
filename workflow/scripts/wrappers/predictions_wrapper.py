"""What the fitted model predicts: a titration, photoconversion and perturbations."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mtflow.cautions import drifting, longest_step_s
from mtflow.result_files import save_tables
from mtflow.shard_files import Simulated
from mtflow.sweeps import perturbation_row
from mtlength.calibration import limit, matched
from mtlength.errors import InputError
from mtlength.inference.draws import targets_of
from mtlength.model.observables.statistics import mean_of
from mtlength.model.parameters import Model, Protocol
from mtlength.model.replicates import run_replicates
from mtlength.model.runs import Run
from mtlength.model.targets import Targets
from mtlength.storage.arrow import data_frame
from mtlength.storage.calibration_rows import calibration_row
from mtlength.storage.catalogue import Piece
from mtlength.storage.columns import column
from mtlength.storage.point_rows import Point
from mtlength.theory import mean_field
from mtlength.theory.settling import settled

_BAND_CELLS = 128  # a mesh error near 0.05 %, far inside any band
_CURVE_REPLICATES = 400
_MOST_CURVE_SAMPLES = 400


def _note(topic: str, finding: str) -> Piece:
    return "prediction_notes", {"topic": topic, "finding": finding}


def predict(
    draws: pd.DataFrame, curves: pd.DataFrame, parameters: pd.DataFrame, threads: int, **params: Any
) -> Iterator[Piece]:
    for condition in parameters["condition"].unique():
        own_draws, own_curves = (each[each["condition"] == condition] for each in (draws, curves))
        for table, rows in _predict_condition(own_draws, own_curves, threads=threads, **params):
            yield table, {**rows, "condition": condition}


def _predict_condition(
    draws: pd.DataFrame,
    curves: pd.DataFrame,
    typed: Targets,
    defaults: tuple[str, ...],
    protocol: Protocol,
    grid: tuple[float, ...],
    sweeps: list[Run],
    threads: int,
) -> Iterator[Piece]:
    scenarios = draws.groupby("scenario")
    if not len(scenarios):
        yield _note("No predictions", "The lengths could not be fitted.")
    perturbed = []
    for gamma, frame in scenarios:
        sets = [
            (targets_of(typed, row, defaults), row["gamma"]) for row in frame.to_dict("records")
        ]
        targets = sets[0][0]
        if protocol.time_step_s > longest_step_s(targets):  # as for comets that last seconds
            protocol = replace(protocol, engine="event")
        try:
            model = settled(matched.calibrate(targets, gamma, protocol))
        except InputError as error:
            reason = str(error).replace("measured.mean_length", "The mean length")
            yield _note("No predictions", reason)
            continue
        yield "fit_calibration", calibration_row(model, targets, "matched")
        yield from _titration(model, sets, grid, threads)
        if not curves.empty:
            yield from _photoconversion(model, curves, threads)
            if len(scenarios) == 1 and gamma > 0:
                yield from _null_photoconversion(targets, protocol, curves, threads)
        for run in sweeps:
            changed = run.applied_to(model)
            ensemble = run_replicates(changed, run.replicates, threads=threads)
            perturbed.append(perturbation_row(gamma, Simulated(run, changed, ensemble)))
    yield from (("fit_perturbations", row) for row in perturbed)
    for _, finding in drifting("fit_perturbations", data_frame("fit_perturbations", perturbed)):
        yield _note("Warning", finding)


def _steady_titration(targets: Targets, gamma: float, grid: tuple[float, ...]) -> np.ndarray:
    """The MATCHED quantities at each tubulin level as N → ∞; NaN if it cannot be calibrated."""
    values = np.full((len(grid), len(matched.MATCHED)), np.nan)
    base = limit.attempt(targets, gamma, _BAND_CELLS) if targets.growth_factor < 1 else None
    if base is None:
        return values
    factor = targets.growth_factor
    for row, tubulin in enumerate(grid):
        model = base.replace(total_tubulin=tubulin)
        transport = mean_field.transport_for(model, _BAND_CELLS)
        distribution, _, _, factor = mean_field.steady(model, transport, factor)
        speed = factor * model.max_growth_speed_plus
        values[row] = distribution.mean_length, speed, distribution.growth_duration
    return values


def _titration(
    model: Model, sets: list[tuple[Targets, float]], grid: tuple[float, ...], threads: int
) -> Iterator[Piece]:
    best, *others = (_steady_titration(targets, gamma, grid) for targets, gamma in sets)
    reached = [values for values in others if np.isfinite(values).all()]
    lower = upper = np.full_like(best, np.nan)
    if reached:
        lower, upper = np.quantile(reached, (0.025, 0.975), axis=0, method="hazen")
    if len(reached) < len(others):
        yield _note(
            "Warning",
            f"{len(others) - len(reached)} of {len(others)} draws from the fit's uncertainty "
            "cannot be calibrated with cell.total_tubulin and the maximum growth speed, so the "
            "bands are too narrow. Raise those.",
        )
    for row, tubulin in enumerate(grid):
        changed = model.replace(total_tubulin=tubulin)
        summary = Point(changed, run_replicates(changed, threads=threads)).summary()
        for index, name in enumerate(matched.MATCHED):
            yield (
                "predictions",
                {
                    "scenario": model.gamma,
                    "total_tubulin": tubulin,
                    "quantity": name,
                    "unit": column(name).unit,
                    "estimate": best[row, index],
                    "lower": lower[row, index],
                    "upper": upper[row, index],
                    "simulated": summary[name],
                    "simulated_se": summary[f"{name}_se"],
                    "drifting": summary["drifting"],
                },
            )


def _photoconversion(model: Model, curves: pd.DataFrame, threads: int) -> Iterator[Piece]:
    """Simulated at the lab's times, in a cell that has settled before it is tagged."""
    if curves["cell"].nunique() > 1:  # each counts once, however many readings it has
        curves = curves.groupby(["time_since_tagging", "cell"], as_index=False)["observed"].mean()
    times, readings = curves["time_since_tagging"].to_numpy(), curves["observed"].to_numpy()
    distinct = np.unique(times)
    # Evenly spaced readings fall on samples; others are interpolated between close ones.
    gap = np.diff(np.union1d(distinct, [0])).min()
    interval = gap / math.ceil(gap / model.protocol.sample_interval)
    interval = max(interval, distinct[-1] / _MOST_CURVE_SAMPLES)
    tagging_time = max(model.protocol.tagging_time, model.protocol.burn_in)
    experiment = model.replace(
        protocol=replace(
            model.protocol,
            engine="event",
            sample_interval=interval,
            tagging_time=tagging_time,
            burn_in=tagging_time,
            duration=tagging_time + distinct[-1] + interval,
            replicates=_CURVE_REPLICATES,
        )
    )
    curve = Point(experiment, run_replicates(experiment, threads=threads)).turnover()
    observed = np.array([mean_of(readings[times == time])[:2] for time in distinct])
    rows = {"gamma": model.gamma, "time_since_tagging": distinct}
    rows |= {"observed": observed[:, 0], "observed_se": observed[:, 1]}
    for name in ("fluorescence", "fluorescence_se", "fluorescence_sd"):
        rows[name] = np.interp(distinct, curve["time_since_tagging"], curve[name])
    yield "fit_photoconversion", rows

    later = distinct > 0
    misfit, scatter = (
        math.sqrt(np.mean(np.asarray(values)[later] ** 2))
        for values in (observed[:, 0] - rows["fluorescence"], rows["fluorescence_sd"])
    )
    yield _note(
        "Photoconversion",
        f"At γ = {model.gamma:.3g} with a {model.protocol.window:g} µm window, the predicted curve "
        f"differs from yours by {misfit:.3f} (root mean square); single simulated cells differ "
        f"from it by {scatter:.3f}. The curve was not used in the fit.",
    )


def _null_photoconversion(
    targets: Targets, protocol: Protocol, curves: pd.DataFrame, threads: int
) -> Iterator[Piece]:
    try:
        null = settled(matched.calibrate(targets, 0.0, protocol))
    except InputError:
        yield _note("Photoconversion", "With γ = 0 the model cannot be calibrated for comparison.")
    else:
        yield from _photoconversion(null, curves, threads)


if __name__ == "__main__":
    save_tables(predict)

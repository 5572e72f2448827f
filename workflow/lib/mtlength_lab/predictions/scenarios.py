"""The predictions for each condition, under each mechanism or assumed γ."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mtlength.calibration import limit, matched
from mtlength.errors import InputError, UnreachableLengthError
from mtlength.model.parameters import Model, Protocol
from mtlength.model.runs import Run
from mtlength.model.targets import Targets
from mtlength.replicates import run_replicates
from mtlength.storage import unsettled
from mtlength.storage.arrow import data_frame
from mtlength.storage.calibration_rows import calibration_row
from mtlength.storage.catalogue import Piece
from mtlength.storage.columns import column
from mtlength.storage.perturbation_rows import perturbation_row
from mtlength.storage.point_rows import Point
from mtlength.storage.warning_rows import longest_step_s
from mtlength.text import canonical
from mtlength.theory.settling import settled
from mtlength_lab.cell_values import CellValues, filled
from mtlength_lab.fitting.draws import cell_drawn
from mtlength_lab.names import MECHANISMS, TUBULIN_LIMIT
from mtlength_lab.predictions.bands import titrate
from mtlength_lab.predictions.photoconversion import predicted_photoconversion
from mtlength_lab.tables.catalogue import LAB_TABLES
from mtlength_lab.verdict.experiments import telling_apart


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
    given: CellValues,
    protocol: Protocol,
    grid: tuple[float, ...],
    is_grid_relative: bool,
    sweeps: list[Run],
    threads: int,
) -> Iterator[Piece]:
    scenarios = draws.groupby(["mechanism", "scenario"], sort=False)
    if len(scenarios) and is_grid_relative:
        # One amount for all mechanisms, so that their titrations can be compared.
        longest = scenarios.head(1).nlargest(1, "mean_length").iloc[0]
        own = filled(cell_drawn(given, longest), mean_length=longest["mean_length"])
        total = own.targets.total_tubulin
        grid = tuple(canonical(level * total / given.targets.total_tubulin) for level in grid)
        given = given.replace(total_tubulin=total)
    typed = given.targets
    if not len(scenarios):
        yield _note(
            "No predictions", "There is no fitted model to predict from. The findings say why."
        )
    elif not min(grid) <= typed.total_tubulin <= max(grid):
        yield _note(
            "Warning",
            f"The titration runs from {min(grid):g} to {max(grid):g} µm of tubulin, which leaves "
            f"out your cell's {typed.total_tubulin:g}. Set `grid.total_tubulin` around that.",
        )
    if given.paused:  # without its pauses it would turn over too quickly
        curves, sweeps = curves[:0], []
    found: list[Piece] = []
    for (mechanism, _), frame in scenarios:
        print("predicting", frame["condition"].iloc[0], mechanism, flush=True)
        rows = frame.to_dict("records")
        sets = [(cell_drawn(given, row).targets, row["gamma"]) for row in rows]
        pieces = _predict_scenario(sets, curves, protocol, grid, sweeps, threads)
        found += _under(mechanism, pieces)
        if len(scenarios) == 1 and sets[0][1] > 0 and not curves.empty:
            found += _under(
                TUBULIN_LIMIT, _null_photoconversion(sets[0][0], protocol, curves, threads)
            )
    yield from found

    def gathered(table: str) -> pd.DataFrame:
        return data_frame(LAB_TABLES[table], (rows for name, rows in found if name == table))

    if sentences := telling_apart(gathered("predictions"), typed.number_varies):
        yield _note("Experiment", sentences)
    for finding in unsettled.findings(
        {"fit_perturbations": gathered("fit_perturbations")}, protocol
    ):
        yield _note("Warning", finding)


def _under(mechanism: str, pieces: Iterator[Piece]) -> Iterator[Piece]:
    for table, rows in pieces:
        if mechanism and "finding" in rows:
            rows["finding"] = f"Under {MECHANISMS[mechanism]}: {rows['finding']}"
        yield table, rows | {"mechanism": mechanism}


def _calibrated(targets: Targets, gamma: float, protocol: Protocol) -> Model:
    if targets.extensions or protocol.time_step_s > longest_step_s(targets):
        protocol = replace(protocol, engine="event")  # as for comets that last seconds
    if targets.severing_rate and targets.finds_nucleation_rate:
        # Where cuts make most microtubules, their number in a small cell is too noisy to aim at.
        targets = replace(targets, nucleation_rate=limit.calibrate(targets, gamma).nucleation_rate)
    return settled(matched.calibrate(targets, gamma, protocol))


def _predict_scenario(
    sets: list[tuple[Targets, float]],
    curves: pd.DataFrame,
    protocol: Protocol,
    grid: tuple[float, ...],
    sweeps: list[Run],
    threads: int,
) -> Iterator[Piece]:
    """The first of `sets`, each of targets and a γ, is the best fit."""
    targets, gamma = sets[0]
    try:
        model = _calibrated(targets, gamma, protocol)
    except UnreachableLengthError as error:
        model, reason = None, f"The mean length {error.problem}"
    except InputError as error:
        model, reason = None, str(error)
    values = titrate(sets, grid)
    if np.isfinite(values[0]).any():
        yield from _titration(values, model, gamma, grid, threads)
    if model is None:
        yield _note("No simulations" if np.isfinite(values[0]).any() else "No predictions", reason)
        return
    yield "fit_calibration", calibration_row(model, targets, "matched")
    if not curves.empty:
        yield from predicted_photoconversion(model, curves, threads)
    for run in sweeps:
        # Where the number is free, `microtubules` is only the number at the start.
        if not (model.number_varies and "microtubules" in {*run.values, *run.factors}):
            changed = run.applied_to(model)
            ensemble = run_replicates(changed, run.replicates, threads=threads)
            yield "fit_perturbations", perturbation_row(gamma, run, Point(changed, ensemble))


def _titration(
    values: np.ndarray, model: Model | None, gamma: float, grid: tuple[float, ...], threads: int
) -> Iterator[Piece]:
    best, *others = values
    reached = [each for each in others if np.isfinite(each).all()]
    lower = upper = np.full_like(best, np.nan)
    if reached:
        lower, upper = np.quantile(reached, (0.025, 0.975), axis=0, method="hazen")
    if len(reached) < 0.95 * len(others):
        yield _note(
            "Warning",
            f"{len(others) - len(reached)} of {len(others)} draws from the fit's uncertainty "
            "cannot be calibrated, so the bands are too narrow. Either the fit lies at a limit of "
            "the model, or cell.total_tubulin or the maximum growth speed is too low.",
        )
    runs = model and {
        "replicates": model.protocol.replicates,
        "simulation_engine": model.protocol.engine,
        "simulation_burn_in": model.protocol.burn_in,
        "simulation_duration": model.protocol.duration,
    }
    for row, tubulin in enumerate(grid):
        summary = {"drifting": False}
        if model:
            changed = model.replace(total_tubulin=tubulin)
            summary = Point(changed, run_replicates(changed, threads=threads)).summary()
        for index, name in enumerate(matched.MATCHED):
            yield (
                "predictions",
                {
                    "scenario": gamma,
                    "total_tubulin": tubulin,
                    "quantity": name,
                    "unit": column(name).unit,
                    "estimate": best[row, index],
                    "lower": lower[row, index],
                    "upper": upper[row, index],
                    "simulated": summary.get(name),
                    "simulated_se": summary.get(f"{name}_se"),
                    "drifting": summary["drifting"],
                    **(runs or {}),
                },
            )


def _null_photoconversion(
    targets: Targets, protocol: Protocol, curves: pd.DataFrame, threads: int
) -> Iterator[Piece]:
    try:
        null = _calibrated(targets, 0.0, protocol)
    except InputError:
        yield _note("Photoconversion", "The model cannot be calibrated for comparison.")
    else:
        yield from predicted_photoconversion(null, curves, threads)

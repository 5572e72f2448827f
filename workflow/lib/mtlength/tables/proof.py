"""The fit, tried on synthetic data sets whose truth is known."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from scipy.special import betaincinv

from mtlength.inference.lengths import SIGNIFICANCE, fit_lengths, profile_of
from mtlength.parameters import Targets
from mtlength.pipeline.files import File, read_json, read_model
from mtlength.tables.catalogue import Piece, Rows
from mtlength.tables.columns import column


def trials(
    model: File, targets: Targets, data_sets: range, full_size: int, sizes: list[int]
) -> list[dict[str, Any]]:
    """The whole fit of each data set, and the test alone on its first few lengths."""
    from mtlength.inference.synthetic import independent_lengths  # tallying does without numba

    truth = read_model(model)
    rows = []
    for data_set in data_sets:
        lengths = independent_lengths(truth, max(sizes), data_set)
        for size in sizes:
            row = {"gamma": truth.gamma, "data_set": data_set, "lengths": size}
            values = {"gamma": truth.gamma}
            if size == full_size:
                fit = fit_lengths(targets, lengths[:size])
                values["mean_length"] = targets.mean_length
                row["p_value"] = fit.p_value if fit else math.nan
            else:
                fit, row["p_value"] = None, profile_of(targets, lengths[:size]).p_value
            for name, value in values.items():
                about = {"parameter": name, "value": value, "unit": column(name).unit}
                rows.append(row | about | (getattr(fit, name)._asdict() if fit else {}))
    return rows


def _rate(outcomes: list[bool]) -> Rows:
    """With its Clopper–Pearson interval."""
    hits, count = sum(outcomes), len(outcomes)
    return {
        "data_sets": count,
        "rate": hits / count,
        "lower": betaincinv(hits, count - hits + 1, 0.025) if hits else 0.0,
        "upper": betaincinv(hits + 1, count - hits, 0.975) if hits < count else 1.0,
        "unit": "",
    }


def tables(parts: list[File]) -> Iterator[Piece]:
    rows = [row for part in parts for row in read_json(part)]
    (full_size,) = {row["lengths"] for row in rows if row["parameter"] == "mean_length"}
    covered, detected = defaultdict(list), defaultdict(list)
    for row in rows:
        yield "proof_fits", row
        if row["parameter"] == "gamma":
            detected[row["gamma"], row["lengths"]].append(row["p_value"] < SIGNIFICANCE)
        if row["lengths"] == full_size:
            # A failed fit counts as a miss, and a limit that the data do not set as no limit.
            missed = (
                "lower" not in row or row["lower"] > row["value"] or row["upper"] < row["value"]
            )
            covered[row["gamma"], row["parameter"]].append(not missed)
    for (gamma, parameter), outcomes in covered.items():
        labels = {"gamma": gamma, "parameter": parameter, "lengths": full_size}
        yield "coverage", {**labels, **_rate(outcomes)}
    for (gamma, size), outcomes in detected.items():
        yield "power", {"gamma": gamma, "lengths": size, **_rate(outcomes)}

"""A perturbed run as a row."""

from mtlength.model.changes import parameters_named
from mtlength.model.runs import Run
from mtlength.storage.catalogue import Rows
from mtlength.storage.columns import column
from mtlength.storage.point_rows import Point


def perturbation_row(gamma: float, run: Run, point: Point) -> Rows:
    """`gamma` is the calibration's. The run's last change is the perturbation."""
    *_, name = {**run.values, **run.factors}
    changed = parameters_named(name, point.model)[0]
    return {
        **point.summary(),
        "gamma": gamma,
        "parameter": name,
        "factor": run.factors.get(name),
        "value": getattr(point.model, changed),
        "unit": column(changed).unit,
    }

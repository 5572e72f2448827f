"""Titrations whose means are known exactly, as a lab's tables."""

import numpy as np
import pandas as pd
from scipy import stats

from expected import TITRATION
from fitting import Fitted

LEVELS = {"low": 0.5, "control": 1, "high": 2}


def papers(gamma):
    """By condition: mean length, growth speed and growth duration."""
    return dict(zip(LEVELS, TITRATION[gamma].values(), strict=True))


def _even(distribution, count):
    values = distribution.ppf((np.arange(count) + 0.5) / count)
    return values / values.mean()


def table(column, means, error, within=stats.expon, cells=8):
    """Each condition's mean is exact, and its cells' scatter gives it about this relative error."""
    scores = stats.norm.ppf((np.arange(cells) + 0.5) / cells)
    factors = 1 + scores / scores.std(ddof=1) * error * cells**0.5
    rows = (
        pd.DataFrame({"condition": name, "cell": cell, column: mean * factor * _even(within, 20)})
        for name, mean in means.items()
        for cell, factor in enumerate(factors)
    )
    return pd.concat(rows, ignore_index=True)


def column(means, index):
    return {name: values[index] for name, values in means.items()}


def comets(means, precision=1):
    """With errors of 3.5 % on speed and 6 % on duration, over `precision`."""
    speeds = table("speed", column(means, 1), 0.035 / precision, stats.norm(1, 1e-3))
    rows = table("duration", column(means, 2), 0.06 / precision)
    # The speed is weighted by duration, so the two are made to vary independently between cells.
    speed = speeds["speed"] / speeds.groupby("condition")["speed"].transform("mean")
    shuffled = speed.to_numpy().reshape(len(means), 8, -1)[:, [4, 2, 6, 0, 7, 1, 5, 3]].ravel()
    weighted = (shuffled * rows["duration"]).groupby(rows["condition"]).transform("sum")
    scale = rows.groupby("condition")["duration"].transform("sum") / weighted
    return rows.assign(speed=shuffled * scale * rows["condition"].map(column(means, 1)))


def lengths(means, precision=1):
    return table("length", column(means, 0), 0.1 / precision)


class Titrated(Fitted):
    def __init__(self, config=None, levels=LEVELS, keys=None, only_titration=True, **tables):
        config = config or {}
        config = config | {"fit": config.get("fit", {}) | {"tubulin": levels}}
        super().__init__(config, keys, only_titration, **tables)
        self.rows = self.tables["titration_fit"].set_index(["held", "parameter"])
        said = self.tables["verdict"].query("condition == ''")
        self.said = said.groupby("topic")["finding"].agg(" ".join)
        self.held = set(self.tables["titration_fit"].query("supported")["held"])

    def interval(self, parameter, held="number"):
        return tuple(self.rows.loc[(held, parameter), ["estimate", "lower", "upper"]])

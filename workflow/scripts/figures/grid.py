"""Figures 6 to 8: the simulations over the (γ, tubulin) grid."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from figures import dashboards, distributions, titration
from mtflow.drawing import style


def draw(
    calibration: pd.DataFrame,
    baseline: pd.DataFrame,
    summary: pd.DataFrame,
    histograms: pd.DataFrame,
    time_course: pd.DataFrame,
    turnover: pd.DataFrame,
) -> Iterator[Figure]:
    for gamma in calibration["gamma"]:
        yield dashboards.draw(calibration, baseline, histograms, time_course, gamma)
    yield distributions.draw(calibration, summary, histograms)
    yield titration.draw(calibration, summary, turnover)


if __name__ == "__main__":
    style.save_figures(draw)

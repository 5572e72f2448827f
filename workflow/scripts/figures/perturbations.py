"""Figure 12: the config's sweeps, with each γ's calibration held."""

import pandas as pd
from matplotlib.figure import Figure

from mtflow.drawing import style
from mtflow.drawing.sweep_panels import sweep_panels


def draw(perturbations: pd.DataFrame) -> Figure:
    by_gamma = style.looks(perturbations["gamma"])
    looks = [by_gamma[gamma] for gamma in perturbations["gamma"]]
    looks = [look._replace(label=f"{look.label} {style.GAMMA_UNIT}") for look in looks]
    return sweep_panels(perturbations, looks)


if __name__ == "__main__":
    style.save_figures(draw)

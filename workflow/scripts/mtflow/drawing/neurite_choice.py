"""Which neurite figure 27 and the page's playback show. This loads no plotting."""

import math

import pandas as pd

_MOST_MICROTUBULES = 60  # in a frame, or roughly so


def middle_gamma(neurite: pd.DataFrame) -> float:
    return sorted(neurite["gamma"])[len(neurite) // 2]


def thinned(frames: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """One microtubule in so many, by order of birth, so that each is in all its frames or none."""
    step = math.ceil(max(frames["frame"].value_counts(), default=1) / _MOST_MICROTUBULES)
    order, _ = pd.factorize(frames["microtubule"], sort=True)
    return frames[order % step == 0], step

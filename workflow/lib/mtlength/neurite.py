"""The one place where the core names `mtlength_neurite`. Fingerprints do not follow it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from mtlength.config.schema import Config
    from mtlength.model.parameters import Model


def simulate(
    config: "Config", models: Sequence["Model"], threads: int
) -> dict[str, "pd.DataFrame"]:
    from mtlength_neurite import api

    return api.simulate(config, models, threads)

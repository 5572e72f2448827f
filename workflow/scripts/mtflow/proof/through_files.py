"""A synthetic data set saved as a lab's files, and fitted from those."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from mtflow.proof.experiments import DataSet
from mtlength.config.loading import load_config
from mtlength_lab.api import fit


def fitted(
    data_set: DataSet, known: dict[str, Any], only_titration: bool = False
) -> dict[str, pd.DataFrame]:
    with TemporaryDirectory() as folder:
        data = {}
        for key, (rows, settings) in data_set.tables.items():
            rows.to_csv(file := Path(folder, f"{key}.csv"), index=False, float_format="%.6g")
            labels = {name: {"column": name} for name in ("cell", "condition") if name in rows}
            data[key] = {"file": str(file), **settings, **labels}
        config = load_config(known | {"data": data})
        return fit(config, progress=False, only_titration=only_titration)

"""What `mtlength.simulate` returns."""

from functools import cached_property

import pandas as pd

from mtlength.storage.arrow import data_frame
from mtlength.storage.catalogue import TABLES
from mtlength.storage.point_rows import Point


class Result:
    """Each attribute is a DataFrame with the columns of the workflow's table of that name."""

    def __init__(self, point: Point, intervention_name: str | None = None) -> None:
        self._point, self._name = point, intervention_name
        self.model = point.model

    def __repr__(self) -> str:
        return (
            f"<Result: {self.model.protocol.replicates} replicates at γ = {self.model.gamma:g} "
            f"and {self.model.total_tubulin:g} µm of tubulin>"
        )

    @cached_property
    def replicates(self) -> pd.DataFrame:
        return data_frame(TABLES["replicates"], [self._point.replicates()])

    @cached_property
    def summary(self) -> pd.DataFrame:
        return data_frame(TABLES["summary"], [self._point.summary()])

    @cached_property
    def turnover(self) -> pd.DataFrame:
        return data_frame(TABLES["turnover"], [self._point.turnover()])

    @cached_property
    def distributions(self) -> pd.DataFrame:
        return data_frame(TABLES["distributions"], self._point.distributions())

    @cached_property
    def positions(self) -> pd.DataFrame:
        return data_frame(TABLES["positions"], self._point.positions())

    @cached_property
    def pools(self) -> pd.DataFrame:
        return data_frame(TABLES["pools"], [self._point.pools()])

    @cached_property
    def interventions(self) -> pd.DataFrame:
        """Empty unless `simulate` was given an intervention."""
        if self._point.intervention is None:
            return data_frame(TABLES["interventions"], [])
        return data_frame(
            TABLES["interventions"], [{"intervention": self._name} | self._point.response()]
        )

    @cached_property
    def zero_length(self) -> pd.DataFrame:
        return data_frame(TABLES["zero_length"], [self._point.zero_length()])

"""What a fit finds."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from mtlength.inference.comparison import Quantity, Ratio, cell_means
from mtlength.inference.direct import DirectTest
from mtlength.inference.draws import Draws
from mtlength.inference.mechanisms import Judgement, Status
from mtlength.inference.names import CATASTROPHE, EDGE
from mtlength.inference.profile import Interval
from mtlength.inference.turnover import TurnoverFit
from mtlength.measurements.estimates import ALL_EQUAL, IMPLAUSIBLE
from mtlength.measurements.intervals import Estimate, cells_in
from mtlength.measurements.samples import LENGTHS, Observations, Reading
from mtlength.model.targets import Targets

_UNIT = "1/(µm·min)"  # of γ


@dataclass(frozen=True)
class Fit:
    """Of one condition. A text in place of a result says why the data give none."""

    observations: Observations
    estimates: list[Estimate]
    targets: Targets  # the typed ones, with the estimates put in
    defaults: Collection[str]  # the config's keys that the user never gave
    doubt: str  # about the speeds and durations, on which all else rests
    judgement: Judgement | None
    direct: DirectTest | str | None
    turnover: TurnoverFit | str | None
    draws: list[tuple[str, Draws]]  # by mechanism to predict under, or "" for an assumed γ

    @property
    def is_rise_the_edges(self) -> bool:
        """Whether a catastrophe rate that rises with length is better put down to an edge."""
        supported = self.judgement.those(Status.SUPPORTED) if self.judgement else []
        return EDGE in supported and CATASTROPHE not in supported and not self.targets.max_length

    def quantities(self) -> dict[str, Quantity]:
        """Those that are worth comparing between conditions."""
        found, samples, judgement = {}, self.observations.samples, self.judgement
        for row in self.estimates:
            sample = samples.get(row.quantity)
            # A table that serves for all conditions cannot differ between them.
            if sample and row.estimate >= 0 and sample.rows["condition"].all():
                interval = Interval(row.estimate, row.lower, row.upper)
                is_unsound = IMPLAUSIBLE in row.flag or ALL_EQUAL in row.flag
                doubt = row.flag if is_unsound else sample.doubt
                own = cell_means(sample, row.estimate)
                found[row.quantity] = Quantity(interval, row.unit, row.cells, own, doubt)
        if isinstance(turnover := self.turnover, TurnoverFit):
            found["mean_length_turnover"] = Quantity(
                turnover.mean_length, "µm", turnover.curves, turnover.cell_means,
                self.doubt or turnover.doubt, is_t=False,
            )  # fmt: skip
        if judgement:
            cells, fit = cells_in(samples[LENGTHS].rows), judgement.leading
            doubt = "" if judgement.those(Status.SUPPORTED) else "No explanation is supported."
            unbounded = "The lengths set no upper limit." * math.isnan(fit.mean_length.upper)
            found["mean_length"] = Quantity(fit.mean_length, "µm", cells, doubt=doubt or unbounded)
            if judgement.statuses[CATASTROPHE] != Status.SUPPORTED:
                doubt = "Length-dependent catastrophe is not supported in both."
            elif judgement.direct_gamma:
                doubt = "The lengths show less γ than the direct test."
            if gamma := judgement.gamma:
                found["gamma"] = Quantity(gamma.interval, _UNIT, cells, doubt=doubt, is_t=False)
        if isinstance(self.direct, DirectTest):
            cells = cells_in(samples["growth_duration_plus"].rows)
            doubt = self.doubt or "The lengths point to an edge." * self.is_rise_the_edges
            found["gamma_direct"] = Quantity(self.direct.gamma, _UNIT, cells, doubt=doubt)
        return found


@dataclass(frozen=True)
class Study:
    """Of all conditions."""

    reading: Reading
    fits: list[Fit]
    quantities: dict[str, dict[str, Quantity]]  # by condition, the control first, and name
    ratios: list[Ratio]

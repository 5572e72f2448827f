"""What a fit finds."""

import math
from dataclasses import dataclass

from mtlength.model.targets import Targets
from mtlength_lab.cell_values import CellValues
from mtlength_lab.findings import CATASTROPHE, EDGE, Check, Finding
from mtlength_lab.fitting.comparison import Quantity, Ratio
from mtlength_lab.fitting.draws import Draws
from mtlength_lab.kinetics.estimates import cell_means
from mtlength_lab.lengths.judgement import Judgement, Status
from mtlength_lab.samples.sample import LENGTHS, DirectTest, Observations, Reading
from mtlength_lab.statistics.intervals import Estimate, cells_in
from mtlength_lab.statistics.likelihood_profile import Interval
from mtlength_lab.titration.joint_fit import JointFit
from mtlength_lab.turnover.mean_length import TurnoverFit

_UNIT = "1/(µm·min)"  # of γ
_FRAMES = (Check.FRAMES_TOO_SLOW, Check.FRAMES_SCATTER, Check.ENDS_ONLY_WANDER, Check.FILM_MISFIT)


@dataclass(frozen=True)
class ConditionFit:
    """Of one condition. A part that was tried and gave no result says why."""

    observations: Observations
    estimates: list[Estimate]
    cell: CellValues  # the config's, with the estimates put in
    doubts: dict[str, Finding]  # by measured quantity, why it is unsound
    doubt: Finding | None  # about the speeds and durations, on which all else rests
    judgement: Judgement | None
    why_no_judgement: Finding | None
    without_ageing: Judgement | None  # if the steps come from durations alone
    mean_at_odds: Finding | None  # with the growth speed and duration
    direct: DirectTest | None
    why_no_direct: Finding | None
    turnover: TurnoverFit | None
    why_no_turnover: Finding | None
    by_stable_share: dict[float, Interval]  # the mean length from turnover, if none was given
    draws: list[tuple[str, Draws]]  # by mechanism to predict under, or "" for an assumed γ

    @property
    def targets(self) -> Targets:
        return self.cell.targets

    @property
    def is_rise_the_edges(self) -> bool:
        """Whether a catastrophe rate that rises with length is better put down to an edge."""
        supported = self.judgement.those(Status.SUPPORTED) if self.judgement else []
        return EDGE in supported and CATASTROPHE not in supported and not self.targets.max_length

    @property
    def frames_at_fault(self) -> Finding | None:
        """Why a film gave no speeds or rates."""
        findings = (finding for row in self.estimates for finding in row.findings)
        return next((each for each in findings if each.check in _FRAMES), None)

    def quantities(self) -> dict[str, Quantity]:
        """Those that are worth comparing between conditions."""
        found, samples, judgement = {}, self.observations.samples, self.judgement
        for row in self.estimates:
            sample, doubt = samples.get(row.quantity), self.doubts.get(row.quantity)
            # A table that serves for all conditions cannot differ between them.
            if sample and (row.estimate >= 0 or doubt) and sample.rows["condition"].all():
                interval = Interval(row.estimate, row.lower, row.upper)
                no_spread = (each for each in row.findings if each.check is Check.ALL_EQUAL)
                doubt = doubt or next(no_spread, None)
                own = cell_means(sample, row.estimate) if row.estimate >= 0 else None
                found[row.quantity] = Quantity(interval, row.unit, row.cells, own, doubt)
        if turnover := self.turnover:
            found["mean_length_turnover"] = Quantity(
                turnover.mean_length, "µm", turnover.curves, turnover.cell_means,
                self.doubt or turnover.doubt, is_t=False,
            )  # fmt: skip
        if judgement:
            cells, fit = cells_in(samples[LENGTHS].rows), judgement.leading
            doubt = None if judgement.those(Status.SUPPORTED) else Finding(Check.NOTHING_SUPPORTED)
            unbounded = Finding(Check.MEAN_UNBOUNDED) if math.isnan(fit.mean_length.upper) else None
            found["mean_length"] = Quantity(
                fit.mean_length, "µm", cells, doubt=doubt or unbounded,
                undoes_bias=judgement.undoes_bias,
            )  # fmt: skip
            if judgement.statuses[CATASTROPHE] != Status.SUPPORTED:
                doubt = Finding(Check.CATASTROPHE_UNSUPPORTED)
            elif judgement.direct_gamma:
                doubt = Finding(Check.LESS_GAMMA_THAN_DIRECT)
            if judgement.gamma and judgement.gives_rates:
                gamma = judgement.gamma.interval
                found["gamma"] = Quantity(
                    gamma, _UNIT, cells, doubt=self.doubt or doubt, is_t=False
                )
            if judgement.deciding.gamma and not judgement.has_speed:
                gamma = judgement.per_speed(CATASTROPHE)
                found["gamma_over_speed"] = Quantity(gamma, "1/µm²", cells, doubt=doubt, is_t=False)
        if self.direct:
            cells = cells_in(samples["growth_duration_plus"].rows)
            at_edge = Finding(Check.RISE_IS_THE_EDGES) if self.is_rise_the_edges else None
            doubt = self.doubt or at_edge
            found["gamma_direct"] = Quantity(self.direct.gamma, _UNIT, cells, doubt=doubt)
        return found


@dataclass(frozen=True)
class FitResults:
    """Of all conditions."""

    reading: Reading
    fits: list[ConditionFit]
    quantities: dict[str, dict[str, Quantity]]  # by condition, the control first, and name
    ratios: list[Ratio]
    conditions: list[str]
    titration: JointFit | None
    why_no_titration: Finding | None
    conversions: list[Finding]  # of the config's cell to the fit's

"""A fit at a glance: each claim's mark, and what must be said with it."""

from collections.abc import Iterator

from mtlength_lab.findings import CATASTROPHE, TUBULIN_LIMIT, Status
from mtlength_lab.fitting import claims
from mtlength_lab.fitting.claims import FitClaim
from mtlength_lab.fitting.results import ConditionFit, FitResults
from mtlength_lab.names import EXCLUDED, NO_VERDICT, NOT_TESTABLE, SEVERING, SUPPORTED, UNLESS
from mtlength_lab.samples.sample import CURVES, LENGTHS
from mtlength_lab.titration.joint_fit import JointFit
from mtlength_lab.titration.measurements import TURNOVER
from mtlength_lab.verdict import mechanisms, statements, titration, turnover
from mtlength_lab.verdict.leaving import about_a_rise

_NOT_ALONE = " Tubulin limitation is excluded only as the whole explanation."
_TWO_GAMMAS = "The table's γ is from the lengths. Quote the direct test's beside it."
_EDGE_TOO = "A cell's edge would also make longer microtubules have catastrophes more often."
_WITHOUT_PAUSES = (
    "These rates leave out the pauses, so read the caution on that before you quote one."
)
_MARKS = {
    Status.SUPPORTED: (SUPPORTED, ""),
    Status.SCARCITY_NOT_SHOWN: (SUPPORTED, "scarcity not shown"),
    Status.SEEN_DIRECTLY: (SUPPORTED, "by the direct test"),
    Status.UNDOING_BIAS: (SUPPORTED, "with the bias undone"),
    Status.WEAK: (EXCLUDED, UNLESS),
    Status.EXCLUDED: (EXCLUDED, ""),
    Status.CONTRADICTED: (EXCLUDED, "by the direct test"),
    Status.WEAKER_THAN_NEEDED: (EXCLUDED, "as strong as the lengths need"),
    Status.KNOWN: (NOT_TESTABLE, "sampling known"),
    Status.UNNEEDED: (NOT_TESTABLE, ""),
    Status.UNTESTED: (NOT_TESTABLE, ""),
    Status.NOT_SEEN_DIRECTLY: (NOT_TESTABLE, "direct test inconclusive"),
    Status.NO_LENGTHS: (NOT_TESTABLE, "no lengths"),
    Status.IN_DOUBT: (NOT_TESTABLE, "in doubt"),
    Status.UNJUDGED: (NOT_TESTABLE, NO_VERDICT),
}


def mark_of(claim: FitClaim) -> tuple[str, str]:
    """With its qualifier. A key number has only that."""
    mark, qualifier = _MARKS[claim.status]
    if claim.status is Status.WEAK:
        qualifier += "" if claim.parameter else " weak"
    elif claim.is_given:
        qualifier = f"by itself {qualifier}".strip()
    return mark if claim.mechanism else "", qualifier


def _of_condition(fit: ConditionFit) -> Iterator[tuple[FitClaim, str]]:
    found, judgement, samples = claims.of_explanations(fit), fit.judgement, fit.observations.samples
    status, remark = found[CATASTROPHE].status, ""
    if judgement and status is not Status.UNJUDGED:
        remark = mechanisms.cautions(judgement)
        if fit.direct and status is Status.SUPPORTED and not judgement.direct_gamma:
            remark = f"{remark} {_TWO_GAMMAS}".strip()
    elif status is not Status.SEEN_DIRECTLY and (LENGTHS in samples or fit.direct):
        remark = statements.answer(fit)
    if fit.cell.paused and any(found[name].parameter for name in (CATASTROPHE, SEVERING)):
        remark = f"{remark} {_WITHOUT_PAUSES}".strip()
    for claim in found.values():
        may_be_edge = claim.status is Status.SEEN_DIRECTLY and not fit.targets.max_length
        yield claim, _EDGE_TOO + about_a_rise(fit) if may_be_edge else remark
    for claim in claims.key_numbers(fit):
        if claim.status is Status.UNJUDGED:
            yield claim, turnover.answer(fit, samples[CURVES])
        elif claim.parameter == TURNOVER and fit.turnover:
            yield claim, turnover.cautions(fit, fit.turnover, samples[CURVES])
        elif claim.parameter == "mean_length" and judgement:
            yield claim, mechanisms.other_mean_lengths(judgement)
        else:
            yield claim, ""


def _across_levels(fit: JointFit) -> Iterator[tuple[FitClaim, str]]:
    found = claims.across_levels(fit)
    if not fit.supported:
        yield from ((claim, titration.answer(fit)) for claim in found.values())
        return
    gamma, tubulin = found[CATASTROPHE], claims.of_tubulin(fit)
    unmarked = "" if gamma.parameter else titration.about_gamma(gamma, fit)
    remark = f"{unmarked} {titration.cautions(fit)}".strip()
    yield from ((claim, remark if claim is gamma else "") for claim in found.values())
    remark = titration.about_tubulin(tubulin, fit.experiment.control)
    if found[TUBULIN_LIMIT].status is Status.EXCLUDED:
        remark += _NOT_ALONE
    yield FitClaim("", Status.SUPPORTED, tubulin.parameter), remark  # which has its numbers


def overview(results: FitResults) -> Iterator[tuple[str, FitClaim, str]]:
    """A condition, a claim and a remark. The fit across levels has no condition, and is first."""
    if results.titration:
        yield from (("", *each) for each in _across_levels(results.titration))
    for fit in results.fits:
        yield from ((fit.observations.condition, *each) for each in _of_condition(fit))

"""What to read first: a titration's answer and what could change it, and what to measure next."""

from collections.abc import Iterator
from typing import NamedTuple

from mtlength.text import listed
from mtlength_lab.findings import CATASTROPHE, EDGE, SEVERING, Status
from mtlength_lab.fitting import claims
from mtlength_lab.fitting.results import ConditionFit, FitResults
from mtlength_lab.names import Part, Remedy, Topic
from mtlength_lab.titration.joint_fit import JointFit
from mtlength_lab.verdict import mechanisms, titration
from mtlength_lab.verdict.sentences import quantity_in_words
from mtlength_lab.verdict.statements import statements, without_titration

_STEPS = {
    Topic.FRAMES: Remedy.FRAMES,
    Topic.TO_JUDGE: Remedy.LENGTHS,
    Topic.TO_COMPLETE: Remedy.SPEED,
}
_AIMS = {step: topic for topic, step in _STEPS.items()}
_TO_BREAK_A_TIE = "To tell the supported explanations apart"
_LOOK_BACK = "Find out why there is no verdict and fit again, before you measure anything new."
_COUNT = "Count the microtubules at each tubulin level, which the fit had to infer."
_TITRATE = (
    "Change the amount of tubulin, and film comets at each level. That tests whether tubulin is "
    "limiting, and the target `titration_plan` says how many cells it takes."
)


class Line(NamedTuple):
    part: Part
    topic: str
    finding: str
    condition: str = ""


def could_change(fit: JointFit, conditions: list[ConditionFit]) -> Iterator[tuple[str, str]]:
    """A topic and a line for each assumption that this answer, and not just any, rests on."""
    experiment, cell = fit.experiment, fit.experiment.reference
    if blamed := titration.blamed_on_leaving(fit):
        yield "Field", f"Comets that leave the field could explain {blamed}; if so, give `field`."
    if titration.lacks_cells(fit):
        danger = (
            "the answer may be far too sure" if fit.supported else "that can look like a misfit"
        )
        yield "Cells", f"How cells differ is left out, and {danger}; give `cell`."
    if not fit.supported:
        return
    if names := listed([*dict(titration.second_opinions(fit, conditions))]):
        yield Topic.SECOND_OPINION, f"Other evidence from {names} disagrees about γ."
    needs_gamma = bool(claims.needing_gamma(fit))
    is_limiting = claims.of_tubulin(fit).status is Status.SUPPORTED
    effects = ["pass for γ"] * needs_gamma + ["inflate the predicted rise"] * is_limiting
    if effects and not cell.max_length:
        yield "Edge", f"A cell's edge would {listed(effects)}; give `cell.max_length` if known."
    if needs_gamma:
        yield "Treatment", "A treatment that also changed catastrophe could pass for γ."
    own = (x.judgement for x in conditions if x.observations.condition in experiment.levels)
    cuts = {judgement.statuses[SEVERING] for judgement in own if judgement}
    is_ruled_out = cuts and cuts <= {Status.EXCLUDED, Status.WEAK}
    if needs_gamma and not (cell.severing_rate or is_ruled_out):
        yield "Severing", "This fit leaves it out, and the data do not rule it out."
    if typed := [
        quantity_in_words(x.quantity, True) for x in experiment.measurements if x.is_typed
    ]:
        yield "Typed", f"The intervals leave out any error in the {listed(typed)}."
    if not experiment.has_length:  # then a moving minus end can halve the upper limit of γ
        yield "Minus end", "With no known length, the limits depend on `measured.minus`."
    if claims.of_tubulin(fit).status is not Status.UNTESTED:
        yield from (("Prediction", text) for text in titration.reach(experiment))


def steps_for(fit: ConditionFit) -> dict[Remedy, str]:
    found = mechanisms.remedies(fit)
    for topic, text in statements(fit):
        if topic in _STEPS:
            found.setdefault(_STEPS[Topic(topic)], text)
    tied = {*fit.judgement.those(Status.SUPPORTED)} if fit.judgement else set()
    if tied == {CATASTROPHE, EDGE}:  # which both make the rate rise with length
        found.pop(Remedy.START_LENGTHS, None)
    return found


def cheapest_steps(offers: dict[str, dict[Remedy, str]]) -> Iterator[tuple[Remedy, list[str]]]:
    """The step that helps most conditions, or the cheapest of those, and so on until all have one.

    A film that gives nothing comes first. A speed only completes a verdict, so it comes last.
    """
    waiting = {name: steps for name, steps in offers.items() if steps}
    while waiting:
        helped = {step: [x for x in waiting if step in waiting[x]] for step in Remedy}
        helped = {step: names for step, names in helped.items() if names}
        best = min(
            helped, key=lambda x: (x != Remedy.FRAMES, x == Remedy.SPEED, -len(helped[x]), x)
        )
        yield best, helped[best]
        waiting = {name: steps for name, steps in waiting.items() if best not in steps}


def _next_steps(results: FitResults) -> list[Line]:
    joint = results.titration
    offers = {fit.observations.condition: steps_for(fit) for fit in results.fits}
    steps = list(cheapest_steps(offers))
    # The titration is the study's question, but it cannot be mended without sound films.
    if joint and not any(step is Remedy.FRAMES for step, _ in steps):
        if not joint.supported:
            return [Line(Part.NEXT_STEP, "", _LOOK_BACK)]
        if text := next(titration.to_narrow(joint.experiment), ""):
            return [Line(Part.NEXT_STEP, Topic.TO_NARROW, text)]
    lines = [
        Line(Part.NEXT_STEP, "", _LOOK_BACK, fit.observations.condition)
        for fit in results.fits
        if Remedy.FRAMES not in offers[fit.observations.condition]
        and any(x.status is Status.UNJUDGED for x in claims.of_explanations(fit).values())
    ]
    lines += [
        Line(Part.NEXT_STEP, _AIMS.get(step, _TO_BREAK_A_TIE), offers[name][step], name)
        for step, names in steps
        for name in names
    ]
    return lines or [Line(Part.NEXT_STEP, "", _COUNT if joint else _TITRATE)]


def opening(results: FitResults) -> Iterator[Line]:
    if joint := results.titration:
        yield from (Line(Part.ANSWER, Topic.TITRATION, x) for x in titration.conclusions(joint))
        yield from (Line(Part.CAUTION, *each) for each in could_change(joint, results.fits))
        if in_full := titration.cautions(joint):
            yield Line(Part.DETAIL, Topic.TITRATION_LIMITS, in_full)
    elif results.why_no_titration:
        yield Line(Part.ANSWER, Topic.TITRATION, without_titration(results))
    yield from _next_steps(results)

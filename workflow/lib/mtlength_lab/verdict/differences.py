"""How the conditions differ from the control, in words."""

import math
from collections.abc import Iterator

from mtlength.text import listed
from mtlength_lab.fitting.comparison import Ratio
from mtlength_lab.fitting.results import FitResults
from mtlength_lab.kinetics.durations import may_have_left
from mtlength_lab.names import in_words
from mtlength_lab.verdict.leaving import leaving_could_explain
from mtlength_lab.verdict.sentences import with_interval


def _difference(ratio: Ratio) -> str:
    name, (estimate, lower, upper) = in_words(ratio.quantity), ratio.interval
    if 0 < estimate < 2 and upper < math.inf:
        near, far = sorted(100 * abs(x - 1) for x in (lower, upper))
        form = ".0f" if far - near >= 2 else ".2f"  # or its limits could read the same
        change = f"{100 * abs(estimate - 1):{form}} % {'higher' if estimate > 1 else 'lower'}"
        return f"{name} is {change} (95 % interval {near:{form}} to {far:{form}} %)"
    return f"{name} is {with_interval(ratio.interval, 'times as high')}"


def _caveats(ratios: list[Ratio]) -> Iterator[str]:
    compared = {each.quantity for each in ratios}
    if "mean_length_turnover" in compared and "shrink_speed_plus" not in compared:
        yield "The lengths from turnover assume that shrinking is as fast as in the control."
    if "gamma_over_speed" in compared:
        yield "Without measured speeds, a change in γ looks like one in speed."
    if not all(each.counts_cells for each in ratios):
        yield (
            "Not every interval counts cells, so some may be too narrow. That needs `cell` in "
            "each table, and several cells of each condition."
        )


def _direction(ratio: Ratio | None) -> int:
    """0 if there is no clear difference."""
    if ratio is None or ratio.doubt:
        return 0
    return int(ratio.interval.lower > 1) - int(ratio.interval.upper < 1)


def _about_leaving(ratios: list[Ratio], results: FitResults) -> Iterator[str]:
    """Unless the faster comets clearly last longer, which leaving cannot explain."""
    by_name = {each.quantity: each for each in ratios}
    samples = {fit.observations.condition: fit.observations.samples for fit in results.fits}
    for end in ("plus", "minus"):
        faster = _direction(by_name.get(f"growth_speed_{end}"))
        ratio = by_name.get(f"growth_duration_{end}")
        if not (faster and ratio) or _direction(ratio) == faster:
            continue
        if any(may_have_left(samples[x][ratio.quantity]) for x in (ratio.condition, ratio.control)):
            what = "the difference" if _direction(ratio) else "why there is no clear difference"
            yield leaving_could_explain(f"{what} in {in_words(ratio.quantity)}")


def differences(results: FitResults) -> Iterator[str]:
    """A caveat that holds for every comparison comes once, after them all."""
    control, *others = results.quantities or [""]
    by_condition = {x: [each for each in results.ratios if each.condition == x] for x in others}
    caveats = {x: list(_caveats(ratios)) for x, ratios in by_condition.items()}
    first = next(iter(caveats.values()), [])
    shared = [caveat for caveat in first if all(caveat in own for own in caveats.values())]
    for condition, ratios in by_condition.items():
        clear, unclear, doubted = [], [], []
        for each in ratios:
            top, bottom = (
                results.quantities[x][each.quantity].interval for x in (condition, control)
            )
            are_apart = top.lower > bottom.upper or top.upper < bottom.lower
            may_be_zero = not (each.interval.lower > 0 and bottom.lower > 0)
            if are_apart and may_be_zero and not each.doubt:
                values = f"{top.estimate:.2g} against {bottom.estimate:.2g}"
                clear.append(f"{in_words(each.quantity)} differs ({values})")
            elif each.doubt or not math.isfinite(each.interval.lower):
                doubted.append(in_words(each.quantity))
            elif each.interval.lower > 1 or each.interval.upper < 1:
                clear.append(_difference(each))
            else:
                unclear.append(in_words(each.quantity))
        sentences = [f"{'; '.join(clear)}."] if clear else []
        if unclear:
            there = "There" if clear else "there"
            sentences.append(f"{there} is no clear difference in {listed(unclear)}.")
        if not sentences:
            sentences.append("no measurement can be compared.")
        if doubted:
            sentences.append(f"No sound ratio can be given for {listed(doubted)}.")
        sentences += _about_leaving(ratios, results)
        sentences += [caveat for caveat in caveats[condition] if caveat not in shared]
        yield f"In {condition} against {control}, {' '.join(sentences)}"
    if shared:
        yield " ".join(shared)

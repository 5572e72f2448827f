"""How the conditions differ from the control, in words."""

import math
from collections.abc import Iterator

from mtlength.inference.comparison import Ratio
from mtlength.inference.names import in_words
from mtlength.inference.results import Study
from mtlength.inference.wording import with_interval
from mtlength.text import listed


def _difference(ratio: Ratio) -> str:
    name, (estimate, lower, upper) = in_words(ratio.quantity), ratio.interval
    if 0 < estimate < 2 and upper < math.inf:
        near, far = sorted(100 * abs(x - 1) for x in (lower, upper))
        change = f"{100 * abs(estimate - 1):.0f} % {'higher' if estimate > 1 else 'lower'}"
        return f"{name} is {change} (95 % interval {near:.0f} to {far:.0f} %)"
    return f"{name} is {with_interval(ratio.interval, 'times as high')}"


def differences(study: Study) -> Iterator[str]:
    control, *others = study.quantities
    for condition in others:
        ratios = [each for each in study.ratios if each.condition == condition]
        compared = {each.quantity for each in ratios}
        clear, unclear, doubted = [], [], []
        for each in ratios:
            top, bottom = (
                study.quantities[x][each.quantity].interval for x in (condition, control)
            )
            are_apart = top.lower > bottom.upper or top.upper < bottom.lower
            if are_apart and not (each.doubt or each.interval.lower > 0):  # one is about zero
                values = f"{top.estimate:.2g} against {bottom.estimate:.2g}"
                clear.append(f"{in_words(each.quantity)} differs ({values})")
            elif each.doubt or not math.isfinite(each.interval.lower):
                doubted.append(in_words(each.quantity))
            elif each.interval.lower > 1 or each.interval.upper < 1:
                clear.append(_difference(each))
            else:
                unclear.append(in_words(each.quantity))
        sentences = [
            f"{'; '.join(clear)}." * bool(clear),
            f"{'there' if not clear else 'There'} is no clear difference in {listed(unclear)}."
            * bool(unclear),
            "no measurement can be compared." * (not clear and not unclear),
            f"No sound ratio can be given for {listed(doubted)}." * bool(doubted),
            "The lengths from turnover take both to shrink at the same speed."
            * ("mean_length_turnover" in compared and "shrink_speed_plus" not in compared),
            "Not every interval counts cells, so some may be too narrow; give `cell` in each table."
            * any(not each.counts_cells for each in ratios),
        ]
        text = " ".join(filter(None, sentences))
        yield f"In {condition} against {control}, {text}"

"""Why no one model fits all tubulin levels, in words."""

from mtlength.text import listed
from mtlength_lab.names import in_words
from mtlength_lab.samples.sample import LENGTHS
from mtlength_lab.titration.measurements import CONSTANT, Measurement, unit_of_measurement
from mtlength_lab.verdict import quantities as numbers


def quantity_in_words(quantity: str, is_typed: bool = False) -> str:
    if is_typed:
        return f"typed {'mean length' if quantity == LENGTHS else in_words(quantity)}"
    return in_words(quantity)


def amount(quantity: str, value: float) -> str:
    return f"{numbers.number(value)} {unit_of_measurement(quantity)}"


def no_shared_model(
    quantities: list[str],
    p_value: float,
    worst: Measurement,
    fitted: float,
    durations_rise: bool,
    speeds_fall: bool,
) -> str:
    names = [quantity_in_words(x, worst.is_typed and x == worst.quantity) for x in quantities]
    cause = (
        "A condition may have changed something besides tubulin, its level may be wrong, or "
        "severing or an edge may be at work."
    )
    if speeds_fall:
        cause = "Growth is slower with more tubulin. Check that no levels are swapped."
    elif durations_rise:
        cause = (
            "Growth lasts longer with more tubulin, which it never does in this model. It does in "
            "vitro, where faster growth delays catastrophe, so such data do not suit the model."
        )
    elif worst.quantity in CONSTANT:
        cause = (
            "Tubulin does not change that in this model, so a condition may have changed something "
            f"else as well. To fit the others, take {worst.condition} out of fit.tubulin."
        )
    return (
        f"No one model fits all the levels ({numbers.p_value(p_value, digits=1)}): the "
        f"{listed(names)} {'disagrees' if len(names) == 1 else 'disagree'}. In {worst.condition} "
        f"the {quantity_in_words(worst.quantity, worst.is_typed)} is "
        f"{amount(worst.quantity, worst.interval.estimate)}, where the best fit has "
        f"{numbers.number(fitted)}. {cause}"
    )

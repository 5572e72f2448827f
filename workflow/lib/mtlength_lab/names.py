"""What a fit finds, as a reader knows it. It imports nothing heavy, so figures and pages can."""

from enum import IntEnum, StrEnum, auto

from mtlength_lab.findings import (
    BIAS,
    CATASTROPHE,
    EDGE,
    NUCLEATION,
    NUMBER,
    SEVERING,
    TUBULIN_LIMIT,
)

MECHANISMS = {
    TUBULIN_LIMIT: "tubulin limitation alone",
    CATASTROPHE: "length-dependent catastrophe",
    SEVERING: "severing",
    EDGE: "the cell's edge",
    BIAS: "length-biased sampling",
}
# The marks and qualifiers in the table `overview` that its readers go by. A limit follows UNLESS.
SUPPORTED, EXCLUDED, NOT_TESTABLE = "supported", "excluded", "not testable"
UNLESS, NO_VERDICT = "unless", "no verdict"

HELD = {NUMBER: "the number of microtubules held", NUCLEATION: "nucleation held"}
COMETS, WITH_LENGTHS = "comets", "comets and lengths"  # what a titration measures


class Topic(StrEnum):
    """The keys by which the rows of the table `verdict` are placed. Any other is a detail."""

    MECHANISM = "Mechanism"
    MEAN_LENGTH = "Mean length"
    ESTIMATES = "Estimates"
    TURNOVER = "Turnover"
    DATA = "Data"
    DIRECT_TEST = "Direct test"
    COMPARISON = "Comparison"
    WARNING = "Warning"
    MEAN_AND_GROWTH = "Mean and growth"
    WAITING = "Waiting at the edge"
    AGEING = "Ageing"
    OTHER_CAUSES = "Other causes"
    LIMITS = "Limits"
    DEFAULTS = "Defaults"
    FRAMES = "Frames"
    TO_TELL_APART = "To tell them apart"
    TO_JUDGE = "To judge the mechanism"
    TO_COMPLETE = "To complete the estimates"
    TO_PREDICT = "To predict"
    NO_PREDICTIONS = "No predictions"
    TITRATION = "Titration"
    SECOND_OPINION = "Second opinion"
    WHAT_IS_HELD = "What is held"
    TO_NARROW = "To narrow the titration"
    TITRATION_LIMITS = "Limits of the titration"


class Part(StrEnum):
    """Of the table `opening`."""

    ANSWER = "answer"
    CAUTION = "caution"
    DETAIL = "detail"
    NEXT_STEP = "next step"


class Remedy(IntEnum):
    """What a lab could do next for one condition, the cheapest first."""

    SAMPLING = auto()
    ROOM = auto()
    SPEED = auto()
    MORE_LENGTHS = auto()
    LENGTHS = auto()
    FRAMES = auto()
    START_LENGTHS = auto()
    CUTS = auto()
    OTHER_CELLS = auto()


TITRATION_TOPICS = (
    Topic.TITRATION,
    Topic.SECOND_OPINION,
    Topic.WHAT_IS_HELD,
    Topic.TO_NARROW,
    Topic.TITRATION_LIMITS,
)

_QUANTITIES = {
    "observed_mean_length": "mean measured length",
    "mean_length": "fitted mean length",
    "mean_length_turnover": "mean length from turnover",
    "gamma": "γ from lengths",
    "gamma_over_speed": "γ over the growth speed",
    "gamma_direct": "γ from the direct test",
}


def in_words(quantity: str) -> str:
    name, _, end = quantity.rpartition("_")
    plain = f"{end}-end {name}" if end in ("plus", "minus") else quantity
    return _QUANTITIES.get(quantity, plain.replace("_", " "))

"""The explanations of a lab's data, and what can be wrong with those data.

Code decides by these. `names` and `verdict/` word them, so that no result depends on a word.
"""

from enum import Enum, StrEnum, auto
from typing import Any

TUBULIN_LIMIT, CATASTROPHE, SEVERING, EDGE, BIAS = EXPLANATIONS = (
    "tubulin_limit",
    "length_dependent_catastrophe",
    "severing",
    "cell_edge",
    "length_biased_sampling",
)
NUMBER, NUCLEATION = "number", "nucleation"  # what may stay the same while total tubulin changes
MARGIN = 3.0  # in log-likelihood below the best, or 6 in Akaike's criterion
DIRECT_LEVEL = 0.01  # at which the direct test overrules the lengths
MISFIT_LEVEL = 0.01  # at which one model for all levels of tubulin is rejected


class Status(StrEnum):
    """Of an explanation. Lengths get one of the first six, which are in order of merit."""

    SUPPORTED = "supported"
    WEAK = "at most weak"  # it fits only where it is too weak to matter, and is not needed
    EXCLUDED = "excluded"
    CONTRADICTED = "excluded by the direct test"
    KNOWN = "set by sampling"
    UNJUDGED = "no verdict"
    SCARCITY_NOT_SHOWN = auto()  # tubulin limitation fits the lengths, as ample tubulin would
    SEEN_DIRECTLY = auto()  # by the direct test, with no lengths to judge
    NOT_SEEN_DIRECTLY = auto()  # likewise, which does not exclude it
    WEAKER_THAN_NEEDED = auto()  # the direct test shows less of it than the lengths would need
    UNNEEDED = auto()  # but the data set no limit to it
    UNTESTED = auto()
    NO_LENGTHS = auto()
    IN_DOUBT = auto()
    UNDOING_BIAS = auto()  # a mean length that allows for a bias which was only inferred


class Check(Enum):
    # Any estimate
    TOO_FEW_VALUES = auto()
    ONE_VALUE = auto()
    ONE_CELL = auto()
    NO_TIME_PASSED = auto()
    MEAN_NOT_POSITIVE = auto()
    ALL_EQUAL = auto()
    IMPLAUSIBLE_SPEED = auto()
    # Durations
    NONE_FINISHED = auto()
    NONE_PAST_THE_LIMIT = auto()
    SHORT_EVENTS_MISSING = auto()
    TOO_FEW_FOR_SHAPE = auto()
    TOO_ALIKE_FOR_SHAPE = auto()
    TOO_SPREAD_FOR_SHAPE = auto()
    NOT_EXPONENTIAL = auto()
    GROWTH_IN_DOUBT = auto()
    FRAMES_TOO_SLOW = auto()
    FRAMES_SCATTER = auto()
    ENDS_ONLY_WANDER = auto()
    FILM_MISFIT = auto()
    PAUSES_UNRESOLVED = auto()
    # Comets
    NO_COMETS = auto()
    TWO_SPEEDS = auto()
    STRAY_SPEEDS = auto()
    NEARLY_ALL_LEAVE = auto()
    SHAPE_OF_THE_FIELD = auto()
    # The scale of lengths
    TOO_LONG_FOR_THE_CELL = auto()
    TOO_LONG_FOR_THE_RUN = auto()
    TOO_SHORT_FOR_THE_RUN = auto()
    UNLIKE_ANY_CELL = auto()
    MEAN_TOO_SHORT = auto()
    # Lengths that cannot be fitted
    NO_LENGTHS = auto()
    LENGTHS_OUT_OF_SCALE = auto()
    TOO_FEW_LENGTHS = auto()
    STRAYS_PREVENT_A_FIT = auto()
    LENGTHS_OUT_OF_REACH = auto()
    # Lengths whose fit should not be believed
    NOT_A_SNAPSHOT = auto()
    MEASURED_AGAIN = auto()
    FRAMES_OF_A_FILM = auto()
    NO_EXPLANATION_FITS = auto()
    STRAY_LENGTHS = auto()
    HINGES_ON_THE_LONGEST = auto()
    TOO_FEW_MICROTUBULES = auto()
    # The direct test
    EVENTS_OF_NO_CONDITION = auto()
    EVENTS_WITHOUT_SPEED = auto()
    EVENTS_OUT_OF_SCALE = auto()
    STARTS_TOO_LONG = auto()
    TOO_FEW_CATASTROPHES = auto()
    LENGTH_FOLLOWS_AGE = auto()
    EVENTS_TOO_ALIKE = auto()
    # Turnover
    CURVE_STARTS_LATE = auto()
    CURVE_HARDLY_FALLS = auto()
    CURVE_GONE_AT_ONCE = auto()
    CURVE_TOO_SLOW = auto()
    CURVE_TOO_FAST = auto()
    CURVE_MISFIT = auto()
    CURVE_NEEDS_PAUSES = auto()
    # What the config's cell has, and the fit does not
    PAUSES_CUT_OUT = auto()
    PAUSES_LOST = auto()
    SHAPE_STRAIGHTENED = auto()
    # A value that the config leaves to the data
    NEEDED_BUT_UNSOUND = auto()
    # Ratios between conditions
    NOTHING_SUPPORTED = auto()
    MEAN_UNBOUNDED = auto()
    CATASTROPHE_UNSUPPORTED = auto()
    LESS_GAMMA_THAN_DIRECT = auto()
    RISE_IS_THE_EDGES = auto()
    BIASED_ON_ONE_SIDE = auto()
    # One fit across tubulin levels
    ONE_LEVEL = auto()
    NOTHING_AT_TWO_LEVELS = auto()
    LEVEL_IN_DOUBT = auto()
    NO_SHARED_MODEL = auto()


class Feature(Enum):
    """Of the steps in a film, by which it is compared with its fit."""

    RISE = auto()
    FALL = auto()
    PACE = auto()  # their size, on a logarithmic scale
    STILLNESS = auto()  # the share of steps that are small
    CHANGE = auto()  # how far a step differs from the one before it
    SMOOTHNESS = auto()  # the share of such changes that go the same way as the last


class Finding:
    """A check that applies, with the facts that its sentence needs. A fact may be a Finding."""

    def __init__(self, check: Check, **facts: Any) -> None:
        self.check, self.facts = check, facts

    def __repr__(self) -> str:
        return f"<{self.check.name} {self.facts}>"


class NoVerdict(Exception):
    """One part of the fit can give no result from these data. The others go on."""

    def __init__(self, check: Check, **facts: Any) -> None:
        super().__init__(check)
        self.finding = Finding(check, **facts)

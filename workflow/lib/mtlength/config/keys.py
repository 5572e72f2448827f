"""The keys that describe a cell or depend on its scales, by their dotted names."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mtlength.model.declaring import Key
from mtlength.model.parameters import PAPER_MODEL, PARAMETERS, SETTINGS
from mtlength.model.pauses import Transitions
from mtlength.units import CONCENTRATION, LENGTH, RATE, SPEED, TIME, VOLUME

SPEED_KEY, FASTEST = "measured.plus.growth_speed", "measured.plus.max_growth_speed"
SHRINK_SPEED, DURATION = "measured.plus.shrink_speed", "measured.plus.growth_duration"
CATASTROPHE, RESCUE = "measured.plus.catastrophe_rate", "measured.plus.rescue_rate"
PLUS, MINUS, MEAN_LENGTH = "measured.plus", "measured.minus", "measured.mean_length"
PAUSE_DURATION, TREADMILLING = "measured.plus.pause_duration", "measured.minus.treadmilling"
MINUS_DURATION, MINUS_RATE = "measured.minus.growth_duration", "measured.minus.catastrophe_rate"
TUBULIN, MOLARITY = "cell.total_tubulin", "cell.tubulin_concentration"
CELL_VOLUME, FRACTION = "cell.volume", "cell.polymer_fraction"
RECYCLE_TIME, FLOOR = "cell.tubulin_recycle_time", "cell.min_catastrophe_rate"
MICROTUBULES, STEPS, EDGE = "cell.microtubules", "cell.catastrophe_steps", "cell.max_length"
GAMMAS, LEVELS, FACTORS = "grid.gamma", "grid.total_tubulin", "grid.tubulin_factors"


def transitions(end: str) -> list[str]:
    return [f"{end}.transitions.{name}" for name in Transitions._fields]


def _of_pauses(end: str) -> dict[str, Key]:
    rate = Key(RATE, "switches over time in the first state", zero=True, if_used=True)
    return {
        f"{end}.paused_fraction": Key("", "of all time", zero=True, is_share=True, if_used=True),
        f"{end}.pause_duration": Key(TIME, "the mean duration of a pause", if_used=True),
        **dict.fromkeys(transitions(end), rate),
    }


# All that a preset decides, in the order of the table `inputs`.
KEYS = {
    SPEED_KEY: Key(SPEED, "the mean speed of growth"),
    FASTEST: Key(SPEED, "the speed of growth with ample tubulin"),
    SHRINK_SPEED: Key(SPEED, "the speed of shrinkage"),
    CATASTROPHE: Key(
        RATE, "catastrophes over time not shrinking", if_used=True, instead_of=DURATION
    ),
    RESCUE: Key(
        RATE, "rescues over time shrinking", zero=True, if_used=True, instead_of=MEAN_LENGTH
    ),
    DURATION: Key(TIME, "the mean duration of growth"),
    **_of_pauses(PLUS),
    MINUS: Key("", "null for a minus end that does not move"),
    TREADMILLING: replace(PARAMETERS["treadmilling"], if_used=True),
    "measured.minus.growth_speed": Key(SPEED, "as for the plus end"),
    "measured.minus.max_growth_speed": Key(SPEED, "follows from the plus end's", optional=True),
    "measured.minus.shrink_speed": Key(SPEED, "as for the plus end"),
    MINUS_RATE: Key(RATE, "as for the plus end", if_used=True, instead_of=MINUS_DURATION),
    "measured.minus.rescue_rate": Key(RATE, "as for the plus end", zero=True, if_used=True),
    MINUS_DURATION: Key(TIME, "as for the plus end"),
    **_of_pauses(MINUS),
    MEAN_LENGTH: Key(LENGTH, "the mean length of a microtubule"),
    MICROTUBULES: PARAMETERS["microtubules"],
    MOLARITY: Key(CONCENTRATION, "of all tubulin dimers", if_used=True, instead_of=TUBULIN),
    CELL_VOLUME: Key(VOLUME, "the cell's volume", if_used=True),
    FRACTION: Key("", "polymer over all tubulin", is_share=True, if_used=True, instead_of=TUBULIN),
    TUBULIN: PARAMETERS["total_tubulin"],
    RECYCLE_TIME: PARAMETERS["tubulin_recycle_time"],
    FLOOR: PARAMETERS["min_catastrophe_rate"],
    **{f"cell.{name}": PARAMETERS[name] for name in PAPER_MODEL},
    "cell.catastrophe_shape": replace(PARAMETERS["catastrophe_shape"], if_used=True),
    GAMMAS: replace(PARAMETERS["gamma"], is_list=True),
    FACTORS: Key("", "on the cell's own tubulin", is_list=True, if_used=True, instead_of=LEVELS),
    LEVELS: replace(PARAMETERS["total_tubulin"], is_list=True),
    "calibration.method": Key("", "how parameters are found", choices=("paper", "matched")),
    "simulation.at_zero_length": PARAMETERS["at_zero_length"],
    **{
        f"simulation.{name}": SETTINGS[name]
        for name in ("engine", "time_step_s", "start", "burn_in", "duration", "sample_interval")
    },
    "photoconversion.time": SETTINGS["tagging_time"],
    "photoconversion.window": SETTINGS["window"],
    "trajectories.replicates": Key("", "how many keep their positions and pools", whole=True),
    "unregulated.rescue_rate": Key(RATE, "for figure 3a"),
    "convergence.time_steps_s": replace(SETTINGS["time_step_s"], is_list=True),
    "convergence.duration": Key(TIME, "for figure 9, if not the simulation's", if_used=True),
    "convergence.replicates": Key("", "for figure 9", whole=True, at_most=1_000_000),
}
# Those of the section `neurite` that are numbers. No preset has a say in them.
OF_A_NEURITE = {
    "neurite.length": Key(LENGTH, "from the cell body to the tip"),
    "neurite.nucleation_sites": Key(
        LENGTH, "the places of birth", zero=True, is_list=True, if_used=True
    ),
    "neurite.plus_end_out": Key("", "the share of newborns", zero=True, at_most=1, if_used=True),
    "neurite.film.start": Key(
        LENGTH, "the film's end nearer the cell body", zero=True, if_used=True
    ),
    "neurite.film.length": Key(LENGTH, "of the stretch that is filmed", if_used=True),
    "neurite.film.duration": Key(TIME, "from the first frame to the last", if_used=True),
    "neurite.film.frame_interval": Key(TIME, "from one frame to the next", if_used=True),
    "neurite.film.comets": Key("", "the mean count in such a film", if_used=True),
}
# For each key that has any, those that may be given in its place.
ALTERNATIVES = {
    key: others
    for key in KEYS
    if (others := tuple(other for other in KEYS if KEYS[other].instead_of == key))
}
# Any two of these decide the others, unless they are the first two.
SWITCHING = (DURATION, CATASTROPHE, MEAN_LENGTH, RESCUE)
KINETICS = tuple(
    f"measured.{end}.{name}"
    for end in ("plus", "minus")
    for name in ("growth_speed", "growth_duration", "shrink_speed")
)
# All that describes a cell, and that a fit or its predictions use.
DESCRIBING = [x for x in KEYS if x.startswith(("measured.", "cell.")) and not KEYS[x].if_used]

ABSENT: Any = object()


def value_at(settings: Any, key: str) -> Any:
    """ABSENT if there is none."""
    for name in key.split("."):
        settings = settings.get(name, ABSENT) if isinstance(settings, Mapping) else ABSENT
    return settings


def by_key(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the KEYS that these nested settings hold."""
    values = {key: value_at(settings, key) for key in KEYS}
    if values[MINUS] is not None:
        del values[MINUS]
    return {key: value for key, value in values.items() if value is not ABSENT}


def with_values(settings: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of nested settings, with these values put in by their dotted keys."""
    changed = dict(settings)
    for key, value in values.items():
        name, _, rest = key.partition(".")
        changed[name] = with_values(changed.get(name) or {}, {rest: value}) if rest else value
    return changed

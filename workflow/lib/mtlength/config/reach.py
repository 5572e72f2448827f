"""What the model can reach for a cell whose tubulin and γ follow from its own scales."""

import math
from collections.abc import Callable, Iterator

from mtlength.calibration import limit
from mtlength.config import keys, proportions
from mtlength.config.proportions import Rule, assumed
from mtlength.config.schema import Config
from mtlength.errors import InputError
from mtlength.model.targets import Targets
from mtlength.text import listed, rounded

Variant = Callable[[dict[str, float]], Config]  # the config with one typed value changed

LONGEST = 2000  # mean length, in runs of growth; past this the theory's mesh is too coarse
_SLACK = 1.01  # on a value that is suggested, for the finer mesh of the calibration


def setting_the_scales(config: Config, gamma: float) -> list[Targets]:
    """The cells from which a study's γ and times follow, the first of them if it can be reached.

    That one keeps its length at every γ, as in version 0.3.0, so that the runs at γ = 0 are as
    they were then. That version had no pauses.
    """
    own = config.targets_at(gamma)
    return [config.targets, own] if own.kept_with_rescue and not own.has_pauses else [own]


def _is_reached(targets: Targets, gamma: float) -> bool:
    if targets.mean_length > LONGEST * targets.run:
        return False
    is_quick = targets.catastrophe_steps > 1
    return limit.attempt(targets, gamma, 64 if is_quick else 512, is_quick) is not None


def _suits(config: Config, gamma: float) -> bool:
    return all(_is_reached(targets, gamma) for targets in setting_the_scales(config, gamma))


def gammas(config: Config) -> Iterator[Rule]:
    """The paper's three strengths, each halved until the cell can be calibrated with it."""
    if keys.GAMMAS in config.origins:
        return
    wanted = [proportions.gamma_for(alpha, config.targets) for alpha in proportions.ALPHAS]
    found = {0.0}
    for gamma in wanted[1:]:
        weaker = (rounded(gamma / 2**halvings, 2) for halvings in range(6))
        found.add(next((each for each in weaker if _suits(config, each)), 0.0))
    if not _suits(config, 0):  # which only a config with data gets this far with
        found = set(wanted)
    why = "As strong, for this cell, as the paper's three."
    if found != set(wanted):
        why = f"Stronger values up to {wanted[-1]:g}, the paper's strength, cannot be calibrated."
    yield assumed(keys.GAMMAS, sorted(found), why)


def _nearest(works: Callable[[float], bool], given: float, guesses: list[float]) -> float | None:
    inside = next(filter(works, guesses), None)
    if inside is None:
        return None
    while abs(math.log(inside / given)) > 0.005:
        middle = math.sqrt(inside * given)
        inside, given = (middle, given) if works(middle) else (inside, middle)
    if inside > given:
        return rounded(inside * _SLACK, 3, math.ceil)
    return rounded(inside / _SLACK, 3, math.floor)


def _guesses(config: Config) -> dict[str, list[float]]:
    """For each key that could be to blame, values well on the safe side."""
    targets, cell = config.targets, config.cell
    length, plus = targets.mean_length, targets.plus
    more = 2 * proportions.tubulin_held(targets) / cell.total_tubulin
    return {
        keys.MEAN_LENGTH: [min(2 * targets.run, targets.edge / 2), length / 1.5, length / 20],
        keys.DURATION: [length / (runs * plus.growth_speed) for runs in (2, 10)],
        keys.RESCUE: [0.5 * plus.shrink_speed / targets.run],
        keys.TUBULIN: [cell.total_tubulin * more],
        keys.MOLARITY: [(cell.tubulin_concentration or 0) * more],
        keys.FRACTION: [(cell.polymer_fraction or 0) / more],
        keys.EDGE: [max(2 * length, 4 * targets.run)],
        "cell.severing_rate": [cell.severing_rate / 1000],
    }


def _remedies(config: Config, variant: Variant) -> Iterator[str]:
    values = config.by_key()
    for key, guesses in _guesses(config).items():

        def works(value: float, key: str = key) -> bool:
            try:
                return _works(variant({key: value}))
            except ValueError:  # ours or pydantic's
                return False

        is_given = values.get(key) and config.origins[key].source in ("typed", "preset")
        if is_given and (found := _nearest(works, values[key], guesses)):
            name = keys.TUBULIN if key == keys.MOLARITY else key
            yield f"{name} {found:g} {keys.KEYS[key].unit}".strip()


def _works(config: Config) -> bool:
    gamma = config.grid.gamma[0] if keys.GAMMAS in config.origins else 0
    return _is_reached(config.targets_at(gamma), gamma)


def _cause(config: Config) -> str:
    targets = config.targets
    length, held = targets.mean_length, proportions.tubulin_held(targets)
    if length >= targets.edge:
        return f"it is not inside the edge, cell.max_length, at {targets.edge:g} µm"
    if length > LONGEST * targets.run:
        return f"it is over {LONGEST:,} times the distance grown in one phase, {targets.run:.3g} µm"
    if held > targets.total_tubulin:
        return (
            f"{targets.microtubules} such microtubules (cell.microtubules) and the tubulin that "
            f"they have just shed take about {held:.4g} µm, and the cell has "
            f"{targets.total_tubulin:.4g} µm in all"
        )
    if length <= targets.run and not targets.max_length:
        return (
            f"an end grows {targets.run:.3g} µm in one phase, and even with no rescue the mean "
            "length is about that"
        )
    if targets.extensions:
        return f"no rates were found for it and this duration, with {listed(targets.extensions)}"
    return "no rates were found that give it with these speeds, this duration and this much tubulin"


def check(config: Config, variant: Variant) -> None:
    """Refuse a cell that cannot be calibrated, with the nearest values that can."""
    if _works(config):
        return
    remedies = list(_remedies(config, variant))
    advice = "No one of the values given can be changed to mend that; check each, and its unit."
    if remedies:
        advice = f"The nearest that works, with all else as it is: {', or '.join(remedies)}."
    is_typed = keys.MEAN_LENGTH in config.typed
    length = keys.MEAN_LENGTH if is_typed else "The mean length that these rates give"
    raise InputError(
        f"{length} is {config.measured.mean_length:g} µm, which the model cannot reach: "
        f"{_cause(config)}. {advice}"
    )

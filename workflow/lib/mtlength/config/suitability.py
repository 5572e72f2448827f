"""Values that can be run, but are far from what this cell's own scales call for."""

from collections.abc import Iterator

from mtlength.config import keys, pausing, proportions
from mtlength.config.neurite import doubts_about_the_neurite
from mtlength.config.presets import FLY
from mtlength.config.schema import Config, Measured
from mtlength.config.treatments import doubts_about_the_table
from mtlength.text import listed

_TOO_FAR = 3  # times the value in the paper's proportions, either way
_STILL = 0.02  # a minus end's growth in a phase, over the plus end's
_MOST_FREE, _LEAST_FREE = 0.65, 0.05
REAL_SPEEDS = {"growth_speed": (0.03, 200), "shrink_speed": (0.1, 2000)}  # µm/min, with room
_SEEN_IN_CELLS = {
    keys.SPEED_KEY: REAL_SPEEDS["growth_speed"],
    keys.SHRINK_SPEED: REAL_SPEEDS["shrink_speed"],
    keys.MEAN_LENGTH: (0.05, 1000),
}
_TIMES = ("simulation.duration", "simulation.burn_in", "photoconversion.time")


def _is_far(value: float, fitting: float) -> bool:
    return not 1 / _TOO_FAR < value / fitting < _TOO_FAR


def _free_share(config: Config) -> float:
    return 1 - proportions.tubulin_held(config.targets) / config.cell.total_tubulin


def _misfits(config: Config) -> Iterator[tuple[str, str]]:
    """Each key that would not suit this cell if it had the fly's value, and why."""
    targets, grid, total = config.targets, config.grid, config.cell.total_tubulin
    free, own = _free_share(config), total
    if not _LEAST_FREE < free < _MOST_FREE and config.origins[keys.TUBULIN].is_default:
        own = proportions.total_tubulin(targets)
        share = f"{max(free, 0) * 100:.0f} %"
        yield keys.TUBULIN, f"{total:g} µm leaves {share} free; about {own:g} would suit"
    lowest, highest = grid.total_tubulin[0], grid.total_tubulin[-1]
    if not lowest <= own <= highest / 1.5 or _is_far(lowest, 0.7 * own):
        yield keys.LEVELS, f"it runs from {lowest:g} to {highest:g} µm, not around {own:g}"
    strongest = proportions.gamma_for(proportions.ALPHAS[-1], targets)
    if grid.gamma[-1] and _is_far(grid.gamma[-1], strongest):
        yield keys.GAMMAS, f"it ends at {grid.gamma[-1]:g}; {strongest:g} would be as strong"
    ours, flys = (
        proportions.rough_half_time(each, each.mean_length) for each in (targets, Config().targets)
    )
    if _is_far(ours, flys):
        pace = f"{max(ours / flys, flys / ours):.0f} times {'slower' if ours > flys else 'faster'}"
        key = next((key for key in _TIMES if config.origins[key].is_default), _TIMES[0])
        yield key, f"this cell turns over about {pace}, which bears on every time"
    if _is_far(config.photoconversion.window, fitting := proportions.window(targets)):
        yield "photoconversion.window", f"{fitting:g} µm would be in proportion"
    if _is_far(targets.tubulin_recycle_time or 1, fitting := proportions.recycle_time(targets)):
        yield keys.RECYCLE_TIME, f"{fitting:g} min would be in proportion"


def _of_the_fly(config: Config) -> Iterator[str]:
    if config.measured == Measured():
        return
    misfits = [f"{key} ({why})" for key, why in _misfits(config) if config.origins[key].is_default]
    minus = f"{keys.MINUS}.growth_speed"
    if minus in config.origins and config.origins[minus].is_default:
        if config.measured.plus.rescue_rate is not None:
            misfits.append(
                f"{keys.MINUS} (it moves, which changes the length that your rates give)"
            )
        elif misfits:
            misfits.append(f"perhaps {keys.MINUS} (it moves, as the fly's does)")
    if misfits:
        yield (
            "`measured` is not the fly's, but these were left at values for a fly's dendrite and "
            f"do not suit your cell: {listed(misfits)}. Add `preset: none` to have them follow "
            "from your cell, or give your own."
        )


def _of_the_tubulin(config: Config) -> Iterator[str]:
    cell, levels, free = config.cell, config.grid.total_tubulin, _free_share(config)
    is_counted = config.origins[keys.MICROTUBULES].source != "assumed"
    is_given = config.origins[keys.TUBULIN].source != "assumed" and not cell.polymer_fraction
    if is_given and not is_counted and free > _MOST_FREE:
        fitting = cell.microtubules * (1 - proportions.FREE_SHARE) / (1 - free)
        yield (
            f"The cell has {cell.total_tubulin:g} µm of tubulin for an assumed {cell.microtubules} "
            f"microtubules, so {free * 100:.0f} % of it is free. If your cell has more "
            f"microtubules, give cell.microtubules: about {fitting:,.0f} would leave 23 % free, as "
            "in the paper's cell."
        )
    if not levels[0] / _TOO_FAR < cell.total_tubulin < levels[-1] * _TOO_FAR:
        yield (
            f"{keys.LEVELS} runs from {levels[0]:g} to {levels[-1]:g} µm of polymer, far from the "
            f"cell's own {cell.total_tubulin:g}. A concentration needs its unit on each value, as "
            "in [7 uM, 12 uM]; or give {factors: [0.5, 1, 2]}."
        )


def _of_the_units(config: Config) -> Iterator[str]:
    values = config.by_key()
    for key, (low, high) in _SEEN_IN_CELLS.items():
        if not low <= values[key] <= high:
            yield (
                f"{key} is {values[key]:g} {keys.KEYS[key].unit}, outside the {low:g} to {high:g} "
                "that is plausible. Check your units: a bare number is in µm and minutes."
            )


def _of_the_minus_end(config: Config) -> Iterator[str]:
    targets = config.targets
    if not targets.minus or targets.minus_rescue_rate is not None:
        return
    if (run := targets.minus.growth_speed * targets.minus.growth_duration) < _STILL * targets.run:
        yield (
            f"{keys.MINUS} grows only {run:.2g} µm in a phase. It is given a rescue rate in "
            "proportion, so it shrinks as little, and hardly moves. For a minus end that shrinks "
            "steadily, write `minus: {treadmilling: SPEED}`, or give its rescue_rate."
        )


def _of_the_polymer(config: Config) -> Iterator[str]:
    kept = config.targets_at(config.grid.gamma[-1]).kept_with_rescue
    if config.cell.polymer_fraction and kept not in ("", "mean_length"):
        yield (
            f"{keys.FRACTION} holds only at γ = 0. Every γ has the same tubulin and the measured "
            "rescue rate, so another γ has other lengths and another share of polymer."
        )


def cell_warnings(config: Config) -> list[str]:
    of_any = [*_of_the_minus_end(config), *pausing.on_assumed_pauses(config)]
    of_any += [*_of_the_polymer(config), *doubts_about_the_table(config)]
    of_any += doubts_about_the_neurite(config)
    if config.preset in (None, FLY):
        return [*_of_the_fly(config), *of_any]
    return [*_of_the_units(config), *_of_the_tubulin(config), *of_any]

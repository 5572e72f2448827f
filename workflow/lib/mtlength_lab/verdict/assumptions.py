"""The values that a fit takes from the paper because the user gave none, in words."""

from collections.abc import Collection, Iterator

from mtlength.model.targets import Targets
from mtlength.text import listed
from mtlength_lab.kinetics.measured_targets import (
    FLOOR,
    KINETICS,
    MAX_SPEED,
    config_key,
    kinetic_value,
    usable,
)
from mtlength_lab.statistics.intervals import Estimate


def assumptions(
    targets: Targets,
    estimates: list[Estimate],
    defaults: Collection[str],
    is_fitted: bool,
    has_mean: bool,
) -> Iterator[tuple[str, str]]:
    measured = {row.quantity for row in usable(estimates)}
    values = {}
    for name in KINETICS:
        if name not in measured and (value := kinetic_value(targets, name)):
            values[config_key(name)] = f"{value:g} {'min' if 'duration' in name else 'µm/min'}"
    if not has_mean:
        values["measured.mean_length"] = f"{targets.mean_length:g} µm"
    values["cell.microtubules"] = str(targets.microtubules)
    values["cell.total_tubulin"] = f"{targets.total_tubulin:g} µm"
    resting = "The fit and predictions" if is_fitted else "The predictions, but no estimate,"
    if flys := [f"{key} ({value})" for key, value in values.items() if key in defaults]:
        advice = "Type your own in the config"
        if any(key.startswith("measured.minus") for key in flys):
            advice += "; `measured: {minus: null}` is a minus end that does not move"
        yield (
            "Defaults",
            f"{resting} rest on the paper's values for Drosophila dendrites where you gave none: "
            f"{listed(flys)}. {advice}.",
        )

    fastest = targets.plus.growth_speed / targets.growth_factor
    guesses = {
        MAX_SPEED: f"{fastest:.3g} µm/min, which is the paper's ratio of "
        f"{1 / targets.growth_factor:.3g} to the mean speed",
        "cell.tubulin_recycle_time": f"{targets.tubulin_recycle_time:g} min",
        FLOOR: f"{targets.min_catastrophe_rate:.3g} /min",
    }
    if assumed := [f"{key} ({value})" for key, value in guesses.items() if key in defaults]:
        assuming = "The fit and the predictions" if is_fitted else "The predictions"
        yield "Assumed", f"{assuming} assume {listed(assumed)}."

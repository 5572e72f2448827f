"""Which of the paper's values a user has left as they were."""

from collections.abc import Iterable, Mapping
from typing import Any

_KINETICS = ("growth_speed", "growth_duration", "shrink_speed")
# All that describes a cell, and that a fit or its predictions use.
DESCRIBING = (
    *(f"measured.{end}.{name}" for end in ("plus", "minus") for name in _KINETICS),
    "measured.plus.max_growth_speed",
    "measured.mean_length",
    "cell.microtubules",
    "cell.total_tubulin",
    "cell.tubulin_recycle_time",
    "cell.min_catastrophe_rate",
    "cell.catastrophe_steps",
)


def value_at(settings: Any, key: str) -> Any:
    """None if there is none."""
    for name in key.split("."):
        settings = settings.get(name) if isinstance(settings, Mapping) else None
    return settings


def typed_in(layers: Iterable[Mapping[str, Any]]) -> set[str]:
    """The stock config.yaml spells out every default, so a value there shows no one's choice.

    It, its copies and the configs that results record are known by their `format_version`.
    """
    own = [layer for layer in layers if "format_version" not in layer]
    return {key for key in DESCRIBING for layer in own if value_at(layer, key) is not None}

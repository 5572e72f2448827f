"""The colour, marker and label of each mechanism in the fit's figures."""

from collections.abc import Iterable

from mtflow.drawing.style import GAMMA_UNIT, INK, MARKERS, PALETTE, Look, looks, shade
from mtlength_lab.names import MECHANISMS


def mechanism_look(mechanism: str) -> Look:
    index, words = list(MECHANISMS).index(mechanism), MECHANISMS[mechanism]
    return Look(PALETTE[index], MARKERS[index], words[0].upper() + words[1:])


def scenario_looks(mechanisms: Iterable[str], gammas: Iterable[float]) -> list[Look]:
    """For each row: its mechanism's, or where it has none, that of its assumed γ."""
    pairs = list(zip(mechanisms, gammas, strict=True))
    assumed = looks(gamma for mechanism, gamma in pairs if not mechanism)
    for index, (gamma, look) in enumerate(assumed.items()):
        # The colours are the mechanisms' if any is shown.
        colour = shade(INK, 0.7 * index / len(assumed)) if any(dict(pairs)) else look.colour
        assumed[gamma] = Look(colour, look.marker, f"{look.label} {GAMMA_UNIT} (assumed)")
    return [mechanism_look(name) if name else assumed[gamma] for name, gamma in pairs]

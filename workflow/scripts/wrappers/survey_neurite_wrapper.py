"""One γ's neurite: its number of microtubules, and whether it settles."""

from dataclasses import asdict
from typing import Any

from mtflow.jobs.cache_files import read_model, save_json
from mtlength.errors import InputError
from mtlength.model.parameters import Protocol
from mtlength_neurite.layout import Neurite
from mtlength_neurite.survey import survey


def surveyed(
    calibration: list[str], protocol: Protocol, neurite: Neurite, growth_factor: float, threads: int
) -> dict[str, Any]:
    model = read_model(*calibration).replace(protocol=protocol)
    try:
        found = survey(model, neurite, growth_factor, threads)
    except InputError as error:
        count = f" with neurite.film.comets at {neurite.comets:g}" if neurite.comets else ""
        raise InputError(f"In the neurite at γ = {model.gamma:g}{count}: {error}") from None
    return found._asdict() | {"model": asdict(found.model)}


if __name__ == "__main__":
    save_json(surveyed)

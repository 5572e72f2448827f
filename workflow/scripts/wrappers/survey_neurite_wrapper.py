"""One γ's neurite: its number of microtubules, and whether it settles."""

from dataclasses import asdict
from typing import Any

from mtflow.jobs.cache_files import read_model, save_json
from mtlength.model.parameters import Protocol
from mtlength_neurite.survey import survey


def surveyed(calibration: list[str], protocol: Protocol, threads: int, **about: Any) -> dict:
    found = survey(read_model(*calibration).replace(protocol=protocol), threads=threads, **about)
    return found._asdict() | {"model": asdict(found.model)}


if __name__ == "__main__":
    save_json(surveyed)

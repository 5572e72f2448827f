"""A config's whole neurite in one process, with the same numbers as the workflow gives."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from mtlength.config.experiments import all_steps_of
from mtlength.config.neurite import holds_its_tubulin, neurite_of
from mtlength.config.schema import Config
from mtlength.model.parameters import Model
from mtlength.storage.arrow import data_frame
from mtlength_neurite.catalogue import NEURITE_TABLES
from mtlength_neurite.layout import Neurite
from mtlength_neurite.rows import all_rows
from mtlength_neurite.running import Neurites, run_neurites
from mtlength_neurite.survey import Survey, survey

if TYPE_CHECKING:
    import pandas as pd


def simulate(config: Config, models: Sequence[Model], threads: int) -> dict[str, "pd.DataFrame"]:
    neurite, is_held = Neurite.of(neurite_of(config)), holds_its_tubulin(config)

    def runs() -> Iterator[tuple[Survey, str | None, Neurites]]:
        numbers = range(config.simulation.replicates)
        for model in models:
            found = survey(model, neurite, config.targets_at(model.gamma), is_held, threads)
            for name, steps in [(None, None), *all_steps_of(config).items()]:
                yield (
                    found,
                    name,
                    run_neurites(
                        found.model,
                        neurite,
                        numbers,
                        microtubules=found.microtubules,
                        intervention=steps,
                        is_filmed=name is None,
                        threads=threads,
                    ),
                )

    pieces = defaultdict(list)
    for name, rows in all_rows(neurite, is_held, runs()):
        pieces[name].append(rows)
    return {name: data_frame(layout, pieces[name]) for name, layout in NEURITE_TABLES.items()}

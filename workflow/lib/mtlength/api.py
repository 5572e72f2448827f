"""The functions that programs call. Each imports what it needs, since some of that is slow."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from mtlength import lab
from mtlength.calibration.methods import calibration_warning, method_named
from mtlength.errors import InputError
from mtlength.model.declaring import require_number
from mtlength.model.parameters import Model, plain_scalar
from mtlength.text import canonical

if TYPE_CHECKING:
    import pandas as pd

    from mtlength.config.reading import Source, Stated
    from mtlength.config.schema import Config
    from mtlength.storage.result import Result


@contextmanager
def _explaining() -> Iterator[None]:
    """Turns pydantic's findings into a message that names the keys, a table's among them."""
    from pydantic import ValidationError

    try:
        yield
    except ValidationError as error:
        from mtlength.config.messages import explain

        raise InputError(explain(error, lab.table_kinds())) from None


@_explaining()
def read_config(sources: Iterable["Source"]) -> "Stated":
    """The quick half of `load_config`."""
    from mtlength.config.reading import read

    stated = read(sources)
    if stated.config.data.tables():
        stated = stated.changed({"data": lab.checked_tables(stated.config.data)})
    return stated


@_explaining()
def complete_config(
    stated: "Stated", measure: Callable[..., dict[str, float]] = lab.measured_in
) -> "Config":
    """The slow half, which may have to `measure` a film, and to solve for steady states."""
    from mtlength.config.completion import complete
    from mtlength.config.determined import missing

    config, measured = stated.config, {}
    if missing(stated.origins) and config.data.tables():
        known = [key for key in stated.origins if key.startswith("measured.")]
        measured = measure(config.data, config.fit.control, config.targets_at(0), known)
    config = complete(stated, measured)
    if config.treatments:
        from mtlength.prediction.question import check_treatments

        check_treatments(config)
    return config


def load_config(*sources: "Source") -> "Config":
    """A preset's values, or else the paper's, overridden in turn by each YAML file or mapping.

    Raises InputError, naming the key and the remedy, for anything that cannot be run.
    """
    return complete_config(read_config(sources))


def _require_config(config: Any) -> None:
    if not hasattr(config, "origins"):
        raise InputError(f"config is {config!r}; pass what mtlength.load_config returns.")
    if not config.origins:
        raise InputError("Config(preset=…) applies no preset. Pass the same keys to load_config.")
    if any(end.paused_fraction and not end.transitions for end in config.dynamic_ends.values()):
        raise InputError("Config(…) works out no pauses. Pass the same keys to load_config.")


def warnings_about(config: "Config") -> list[str]:
    """Those that need no simulation."""
    from mtlength.config.suitability import cell_warnings

    missed = calibration_warning(config.calibration.method, config.targets)
    return [*cell_warnings(config), *filter(None, [missed])]


def calibrate(config: "Config", gamma: float) -> Model:
    """The model for this γ, by `calibration.method`, carrying the config's simulation settings."""
    from mtlength.config.checks import check_measured

    _require_config(config)
    check_measured(config)
    gamma = plain_scalar(gamma)
    require_number("gamma", gamma, zero=True)
    method = method_named(config.calibration.method)
    for warning in (*config.notes, *warnings_about(config)):
        warnings.warn(warning, stacklevel=2)
    return method.calibrate(config.targets_at(gamma), canonical(gamma), config.protocol)


def predict(config: "Config", *, progress: bool | None = None) -> dict[str, "pd.DataFrame"]:
    """The tables `treatments`, `titration_bands` and `influence` by name, from the exact theory.

    Args:
        progress: whether it shows a bar. By default a long call does on a terminal.
    """
    from mtlength.config.checks import check_measured
    from mtlength.prediction.question import question_of
    from mtlength.prediction.tables import frames

    _require_config(config)
    check_measured(config)
    for warning in (*config.notes, *warnings_about(config)):
        warnings.warn(warning, stacklevel=2)
    return frames(question_of(config), progress)


def fit(
    config: "Config", *, progress: bool | None = None, only_titration: bool = False
) -> dict[str, "pd.DataFrame"]:
    """Fit the config's `data`. Returns the tables by name: `mechanisms`, `fit`, `verdict`…

    Args:
        progress: whether it shows a bar. By default a long fit does on a terminal.
        only_titration: fit the one model across `fit.tubulin`, and no condition by itself.
    """
    _require_config(config)
    for note in config.notes:
        warnings.warn(note, stacklevel=2)
    with _explaining():  # a Config that was made by hand has not had its tables checked
        config = config.model_copy(update={"data": lab.checked_tables(config.data)})
    return lab.fit(config, progress, only_titration)


def _one_intervention(given: Any) -> tuple[str | None, list[Any] | None]:
    """Its name, if it has one, and its steps."""
    name = None
    if isinstance(given, Mapping) and len(given) == 1 and "time" not in given:
        ((name, given),) = given.items()
    if isinstance(given, Mapping) and "time" in given:
        given = [given]
    if not (given is None or isinstance(given, list | tuple)):
        raise InputError(
            "interventions must be a list of steps, such as [{'time': 120, 'nucleation_rate': "
            "{'factor': 10}}], or one name with such a list. Simulate several one at a time."
        )
    return None if name is None else str(name), None if given is None else list(given)


def simulate(
    model: Model,
    *,
    interventions: Sequence[Any] | Mapping[str, Any] | None = None,
    trajectories: int = 1,
    threads: int = 1,
    progress: bool | None = None,
    **changes: Any,
) -> "Result":
    """Run replicates of a model. Ctrl-C stops it.

    Args:
        interventions: steps that change parameters during the run, written as in a config.
        trajectories: how many replicates keep their positions and pools through time.
        threads: how many cores to use; the numbers are the same for any.
        progress: whether a long call shows a bar. By default it does on a terminal.
        **changes: any field of `Model` or `Protocol`, such as `total_tubulin`, `replicates`,
            `engine` or `seed`. Nothing is recalibrated.
    """
    from tqdm import tqdm

    from mtlength.replicates import run_replicates
    from mtlength.storage.point_rows import Point
    from mtlength.storage.result import Result

    require_number("trajectories", trajectories, whole=True, zero=True)
    require_number("threads", threads, whole=True)
    model = model.replace(**changes)
    name, steps = _one_intervention(interventions)
    hidden = None if progress is None else not progress
    with tqdm(total=model.protocol.replicates, unit="replicate", delay=0.5, disable=hidden) as bar:
        ensemble = run_replicates(
            model, keep=trajectories, intervention=steps, threads=threads, on_progress=bar.update
        )
    return Result(Point(model, ensemble, steps), name)

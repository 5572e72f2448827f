"""The section `neurite`: what is assumed where it is silent, and what cannot be simulated."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from mtlength.config import keys
from mtlength.config.experiments import all_steps_of
from mtlength.config.schema import Config
from mtlength.errors import InputError
from mtlength.model import limits
from mtlength.model.changes import PLUS_END_OUT, polarity_changes
from mtlength.model.parameters import PAPER_MODEL, Model
from mtlength.model.schedule import schedule
from mtlength.text import canonical, listed, rounded

_DIMER = 0.008  # µm; a site nearer than this to a wall is on it
_FEWEST_FRAMES, _MOST_FRAMES = 5, 10_000
_LEFT_OUT = {"severing_rate": "severing", "catastrophe_steps": "ageing", "max_length": "other edge"}


def _observed(config: Config) -> float:
    return canonical(schedule(replace(config.protocol, engine="event")).observed)


def neurite_of(config: Config) -> dict[str, Any]:
    """The section with its defaults. The film's suit the cell's own growth duration."""
    assert config.neurite
    section = config.neurite.model_dump()
    length, film = section["length"], {"comets": None} | section.get("film", {})
    growth = config.measured.plus.growth_duration
    film.setdefault("length", canonical(min(length / 5, length - film.get("start", 0))))
    film.setdefault("start", canonical(max(length - film["length"], 0) / 2))
    film.setdefault("duration", min(rounded(2.5 * growth, 2), _observed(config)))
    film.setdefault("frame_interval", canonical(rounded(min(growth, 6 * film["duration"]), 1) / 60))
    walls = {"base": "stall", "tip": "stall"}
    births = {"nucleation_sites": (), PLUS_END_OUT: 0.5, "templated": False}
    values = config.by_key()  # tubulin that was typed is not scaled to meet a count of comets
    is_typed = any(values.get(key) for key in config.typed & {keys.TUBULIN, keys.MOLARITY})
    return {"length": length} | walls | births | section | {"film": film, "holds_tubulin": is_typed}


def doubts_about_the_neurite(config: Config) -> Iterator[str]:
    if not config.neurite:
        return
    neurite, growth = neurite_of(config), config.measured.plus.growth_duration
    if neurite["length"] < config.measured.mean_length:
        yield (
            f"neurite.length is {neurite['length']:g} µm, less than the cell's mean length of "
            f"{config.measured.mean_length:.3g} µm, so the walls set the lengths. Check its unit."
        )
    if (interval := neurite["film"]["frame_interval"]) > growth / 3:
        yield (
            f"neurite.film.frame_interval is {interval:g} min and growth lasts {growth:g} min, so "
            "the film misses many comets. A bare number is in minutes; for seconds, write 2 s."
        )


def _film_problems(config: Config, neurite: dict[str, Any]) -> Iterator[str]:
    assert config.neurite
    film, typed = neurite["film"], config.neurite.model_dump().get("film", {})
    if film["length"] <= 0 or canonical(film["start"] + film["length"]) > neurite["length"]:
        stretch = [f"{name} {typed[name]:g} µm" for name in ("start", "length") if name in typed]
        yield (
            f"neurite.film, with {listed(stretch)}, does not fit in a neurite.length of "
            f"{neurite['length']:g} µm. Move or shorten the film, or lengthen the neurite."
        )
    if film["duration"] > _observed(config):
        yield (
            f"neurite.film.duration is {film['duration']:g} min, but only {_observed(config):g} "
            "min of a run follow the burn-in. Shorten the film (for seconds, write 300 s), or "
            "raise simulation.duration."
        )
    frames = int(film["duration"] / film["frame_interval"] + 1e-6) + 1
    most = min(_MOST_FRAMES, limits.MAX_SAMPLED_LENGTHS // config.cell.microtubules)
    if not _FEWEST_FRAMES <= frames <= most:
        yield (
            f"neurite.film.frame_interval is {film['frame_interval']:g} min, so a film of "
            f"{film['duration']:g} min has {frames:,} frame(s). It must have {_FEWEST_FRAMES} to "
            f"{most:,}. A bare number is in minutes; for seconds, write 2 s."
        )
    absent = [f"neurite.film.{x}" for x in ("start", "length", "duration") if x not in typed]
    if film["comets"] and absent:
        yield f"neurite.film.comets is a count in a particular film, so give {listed(absent)} too."


def _shares(config: Config, neurite: dict[str, Any]) -> list[float]:
    """Each that `plus_end_out` is at some time."""
    shares = [neurite[PLUS_END_OUT]]
    for name, steps in all_steps_of(config).items():
        try:
            shares += polarity_changes(shares[0], steps, config.simulation.duration).values()
        except InputError as error:
            raise InputError(f"interventions.{name}: {error}") from None
    return shares


def _site_problems(config: Config, neurite: dict[str, Any]) -> Iterator[str]:
    length, shares = neurite["length"], _shares(config, neurite)
    plus, minus = config.targets.plus, config.targets.minus
    for site in neurite["nucleation_sites"]:
        if site > length:
            yield (
                f"neurite.nucleation_sites holds {site:g} µm, which is outside the neurite. Give "
                f"places from 0 to neurite.length, {length:g} µm."
            )
        elif min(site, length - site) < _DIMER:
            wall = "base" if site < _DIMER else "tip"
            for is_outward in (False,) * (min(shares) < 1) + (True,) * (max(shares) > 0):
                stuck, free = (plus, minus) if is_outward == (wall == "tip") else (minus, plus)
                retreat = stuck.shrink_speed if stuck and neurite[wall] == "catastrophe" else 0
                if not free or free.growth_speed <= retreat:
                    other = f", or set neurite.plus_end_out to {int(not is_outward)} throughout"
                    yield (
                        f"neurite.nucleation_sites holds {site:g} µm, at the {wall}, where a "
                        f"newborn that points {'outward' if is_outward else 'inward'} could never "
                        f"leave the wall. Move the site away from it{other * (stuck is plus)}."
                    )


def _model_problems(config: Config, model: Model, length: float) -> Iterator[str]:
    for name, meaning in _LEFT_OUT.items():
        if name in model.extensions:
            off = "null" if PAPER_MODEL[name] is None else f"{PAPER_MODEL[name]:g}"
            yield f"cell.{name} is in use, but a neurite has no {meaning}. Set it to {off}."
        for intervention, steps in all_steps_of(config).items():
            if any(name in step for step in steps):
                yield f"interventions.{intervention} changes {name}, which a neurite does not have."
    if model.at_zero_length == "wait":
        yield "simulation.at_zero_length is wait, which a neurite cannot do. Use reseed or remove."
    if limits.expected_catastrophes(model.replace(max_length=length)) > limits.MAX_CATASTROPHES:
        yield (
            f"neurite.length is {length:g} µm, in which ends would meet a wall too often to "
            "simulate. Check its unit, or shorten simulation.duration."
        )
    samples = config.simulation.duration / config.simulation.sample_interval + 1
    if config.simulation.replicates > (most := int(limits.MAX_FOLLOWED / samples)):
        yield (
            f"simulation.replicates is {config.simulation.replicates:,}, and a neurite with "
            f"{samples:,.0f} samples can have {most:,}. Use fewer, or a longer sample_interval."
        )


def check_neurite(config: Config, model: Model) -> None:
    """`model` need not be calibrated."""
    if not config.neurite:
        for name, steps in all_steps_of(config).items():
            if any(PLUS_END_OUT in step for step in steps):
                raise InputError(
                    f"interventions.{name} changes {PLUS_END_OUT}, which only a neurite has. Add "
                    "a section such as `neurite: {length: 100}`."
                )
        return
    neurite = neurite_of(config)
    problems = [
        *_model_problems(config, model, neurite["length"]),
        *_site_problems(config, neurite),
        *_film_problems(config, neurite),
    ]
    if problems:
        raise InputError("\n".join(problems))

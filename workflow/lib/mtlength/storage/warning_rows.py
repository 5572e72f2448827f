"""Reasons to distrust a simulated number, each as a topic and a finding."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from mtlength.calibration.methods import calibration_warning
from mtlength.model.observables.ensemble import Tagging
from mtlength.model.parameters import Protocol
from mtlength.model.targets import Targets
from mtlength.storage import unsettled
from mtlength.text import rounded

if TYPE_CHECKING:
    import pandas as pd

WARNING_SOURCES = (
    "calibration",
    "summary",
    "baseline",
    "steady_state",
    "perturbations",
    "interventions",
)


def early_interventions(rows: "pd.DataFrame") -> Iterator[tuple[str, str]]:
    early = rows[(rows["last_change"] > 0) & (rows["last_change"] < rows["settling_time"])]
    for name, each in early.groupby("intervention", sort=False):
        slowest = each.loc[each["settling_time"].idxmax()]
        finding = (
            f"The intervention {name} starts at {each['last_change'].min():g} min, but at γ = "
            f"{slowest['gamma']:g} the cell takes {slowest['settling_time']:.0f} min to settle, so "
            "its response is mixed with that. Start it later, or compare it with `control: []`."
        )
        yield "Interventions", finding


def coarse_settings(
    targets: Targets, protocol: Protocol, half_times: "pd.Series"
) -> Iterator[tuple[str, str]]:
    """The paper's time step and our sampling suit its cell, and not a much quicker one."""
    finest_s = longest_step_s(targets)
    if protocol.engine == "fixed_step" and protocol.time_step_s > finest_s:
        finding = (
            f"For this cell a time step of {protocol.time_step_s:g} s can bias means by over 1 % "
            f"(see figure 9). Use simulation.engine: event, or a step under {finest_s:.2g} s."
        )
        yield "Time step", finding
    quickest = half_times.min()
    if quickest < 2 * protocol.sample_interval:
        finding = (
            f"Half-times as short as {rounded(quickest, 2):g} min fall between samples and are too "
            f"long. Use a simulation.sample_interval under {rounded(quickest / 5, 2):g} min."
        )
        yield "Sampling", finding


def longest_step_s(targets: Targets) -> float:
    """The time step past which `fixed_step` can bias means by over 1 %."""
    plus = targets.plus
    crossing = targets.mean_length / max(plus.growth_speed, plus.shrink_speed)
    return 0.01 * 60 * min(crossing, plus.growth_duration)


def about(
    tables: Mapping[str, "pd.DataFrame"],
    targets: Targets,
    protocol: Protocol,
    tagging: Tagging,
    longest_run: float,
) -> Iterator[tuple[str, str]]:
    """All that some of the WARNING_SOURCES give reason to say."""
    if "calibration" in tables and (
        warning := calibration_warning(tables["calibration"]["method"].iloc[0], targets)
    ):
        yield "Calibration", warning
    for finding in unsettled.findings(tables, protocol, longest_run):
        yield "Steady state", finding
    if "summary" in tables:
        yield from coarse_settings(targets, protocol, tables["summary"][tagging.half_time])
    if "steady_state" in tables:
        for note, each in tables["steady_state"].groupby("note"):
            yield "Theory", f"At {len(each)} point(s) in tables/steady_state.parquet: {note}"
    if "interventions" in tables:
        yield from early_interventions(tables["interventions"])

"""What a user must hear at the end of a run, without opening a file."""

from collections.abc import Iterator
from pathlib import Path

import pyarrow.parquet as pq

from mtlength.config.schema import Config
from mtlength.pipeline.plan import Plan


def _coarse_settings(config: Config, summary: list[dict]) -> Iterator[str]:
    """The paper's time step and our sampling suit its cell, and not a much quicker one."""
    plus, simulation = config.measured.plus, config.simulation
    crossing = config.measured.mean_length / max(plus.growth_speed, plus.shrink_speed)
    finest_s = 0.01 * 60 * min(crossing, plus.growth_duration)
    if simulation.engine == "fixed_step" and simulation.time_step_s > finest_s:
        yield (
            f"Warning: for this cell a time step of {simulation.time_step_s:g} s can bias means by "
            f"over 1 % (see figure 9). Use simulation.engine: event, or a step under "
            f"{finest_s:.2g} s."
        )
    quickest = min((row["curve_half_time"] for row in summary if row["curve_half_time"]), default=0)
    if 0 < quickest < 2 * simulation.sample_interval:
        yield (
            f"Warning: half-times as short as {quickest:.2g} min fall between samples and are too "
            f"long. Use a simulation.sample_interval under {quickest / 5:.2g} min."
        )


def notices(plan: Plan, since: float) -> Iterator[str]:
    """About the tables written after the time `since`."""

    def rows(table: str) -> list[dict]:
        path = plan.folder / "tables" / f"{table}.parquet"
        if not path.exists() or path.stat().st_mtime < since:
            return []
        with Path(path).open("rb") as file:
            return pq.ParquetFile(file).read().to_pylist()

    for table in ("summary", "baseline", "perturbations", "fit_perturbations"):
        if drifting := [row for row in rows(table) if row["drifting"]]:
            slowest = max(drifting, key=lambda row: row["suggested_burn_in"] or 0)
            yield (
                f"Warning: {len(drifting)} point(s) in tables/{table}.parquet had not reached "
                "steady state, and are marked `drifting`. For the slowest (γ = "
                f"{slowest['gamma']:g}, {slowest['total_tubulin']:g} µm) use simulation.burn_in "
                f"and photoconversion.time {slowest['suggested_burn_in']:g}, and "
                f"simulation.duration {slowest['suggested_duration']:g}."
            )
    if summary := rows("summary"):
        yield from _coarse_settings(plan.config, summary)
    for row in rows("verdict") + rows("prediction_notes"):
        yield f"{row['topic']}: {row['finding']}"
    if verdicts := [row["verdict"] for row in rows("claims")]:
        tally = (f"{verdict}: {verdicts.count(verdict)}" for verdict in sorted(set(verdicts)))
        yield f"The paper's claims: {', '.join(tally)}. See pages/validation.html."
    claims = Path(plan.table("claims"))
    if claims.exists() and claims.stat().st_mtime >= since and not verdicts:
        yield plan.steps["claims_table"].arguments["skipped"]

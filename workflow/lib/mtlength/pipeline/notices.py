"""What a user must hear at the end of a run, without opening a file."""

from collections.abc import Iterator
from pathlib import Path

import pyarrow.parquet as pq

from mtlength.pipeline.plan import Plan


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
    for row in rows("verdict") + rows("prediction_notes"):
        yield f"{row['topic']}: {row['finding']}"
    if verdicts := [row["verdict"] for row in rows("claims")]:
        tally = (f"{verdict}: {verdicts.count(verdict)}" for verdict in sorted(set(verdicts)))
        yield f"The paper's claims: {', '.join(tally)}. See pages/validation.html."
    claims = Path(plan.table("claims"))
    if claims.exists() and claims.stat().st_mtime >= since and not verdicts:
        yield plan.steps["claims_table"].arguments["skipped"]

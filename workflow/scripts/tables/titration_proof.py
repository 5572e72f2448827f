"""How often the fit across tubulin levels was right about synthetic titrations."""

from collections.abc import Iterator

from mtflow.jobs.cache_files import read_json
from mtflow.jobs.result_files import save_tables
from mtflow.proof import titration_design as design
from mtflow.proof.design import COVERAGE, COVERED
from mtflow.proof.scoring import check, grouped, intervals, rate_of
from mtlength.storage.catalogue import Piece, Rows
from mtlength_lab.tables.catalogue import LAB_TABLES
from mtlength_lab.tables.columns import unit_of

_FITS, _CHECKS = "titration_proof_fits", "titration_proof_checks"


def _criteria(
    rows: list[Rows],
) -> Iterator[tuple[str, str, list[bool], tuple[float, float] | None]]:
    """For one case: what is counted, its criterion, the outcomes, and the rates that pass."""
    topic, gamma, planned = (rows[0][name] for name in ("topic", "gamma", "planned"))

    def outcomes(name: str) -> list[bool]:
        return [row[name] for row in rows]

    if topic == design.GUARD:
        least = design.LEAST_CAUGHT
        yield "shrink speed named", f"in at least {least:.0%}", outcomes("caught"), (least, 1)
        return
    if topic == design.INTERVALS:
        for labels, own in grouped(intervals(rows), "parameter"):
            yield labels["parameter"], COVERED, [row["covered"] for row in own], COVERAGE
        most = design.MOST_FALSE_MISFITS
        yield "no verdict", f"in at most {most:.0%}", outcomes("withheld"), (0, most)
        yield "truth supported", "", outcomes("supported"), None
    if not gamma:
        most = design.MOST_FALSE_GAMMA
        yield "γ = 0 rejected", f"in at most {most:.0%}", outcomes("detected"), (0, most)
    elif planned is None:
        yield "power", "", outcomes("detected"), None
    else:
        margin = design.PLAN_TOLERANCE
        words = f"within {100 * margin:g} points of the planned {planned:.0%}"
        yield "power", words, outcomes("detected"), (planned - margin, planned + margin)


def tally(trials: list[str]) -> Iterator[Piece]:
    rows = [row for part in trials for row in read_json(part)]
    for row in intervals(rows):
        row["unit"] = unit_of(row["parameter"])
        yield _FITS, {name: row[name] for name in LAB_TABLES[_FITS].columns}
    for labels, own in grouped(rows, "case"):
        for quantity, criterion, outcomes, passing in _criteria(own):
            about = labels | {"quantity": quantity}
            if passing:
                yield from ((_CHECKS, x) for _, x in check(about, criterion, outcomes, *passing))
            else:
                yield _CHECKS, about | rate_of(outcomes) | {"criterion": "", "verdict": ""}


if __name__ == "__main__":
    save_tables(tally, LAB_TABLES)

"""From the outcomes of data sets to rates and verdicts."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from scipy.special import betaincinv

from mtlength.storage.catalogue import Piece, Rows


def grouped(rows: Iterable[Rows], *keys: str) -> Iterator[tuple[Rows, list[Rows]]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys)].append(row)
    return ((dict(zip(keys, values, strict=True)), own) for values, own in groups.items())


def rate_of(outcomes: list[bool]) -> Rows:
    """With its Clopper–Pearson interval."""
    hits, count = sum(outcomes), len(outcomes)
    return {
        "data_sets": count,
        "rate": hits / count,
        "lower": betaincinv(hits, count - hits + 1, 0.025) if hits else 0.0,
        "upper": betaincinv(hits + 1, count - hits, 0.975) if hits < count else 1.0,
        "unit": "",
    }


def covers(truth: float, estimate: float, lower: float, upper: float) -> bool:
    """No estimate counts as a miss, and a limit that the data do not set as no limit."""
    return not (math.isnan(estimate) or lower > truth or upper < truth)


def intervals(rows: Iterable[Rows]) -> Iterator[Rows]:
    """A row for each interval of each data set."""
    for row in rows:
        for name, values in row["intervals"].items():
            numbers = dict(zip(("value", "estimate", "lower", "upper"), values, strict=True))
            yield row | numbers | {"parameter": name, "covered": covers(*values)}


def verdict(holds: bool) -> str:
    return "holds" if holds else "does not hold"


def check(
    labels: Rows, criterion: str, outcomes: list[bool], low: float, high: float
) -> Iterator[Piece]:
    """A row of `proof_checks`, unless the proof is too small to have such a data set."""
    if outcomes:
        rate = rate_of(outcomes)
        judged = {"criterion": criterion, "verdict": verdict(low <= rate["rate"] <= high)}
        yield "proof_checks", labels | judged | rate

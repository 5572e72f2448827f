"""How often the fit was right about synthetic data sets."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from statistics import fmean

from scipy.special import betaincinv

from mtflow.jobs.cache_files import read_json
from mtflow.jobs.result_files import save_tables
from mtflow.proof import design
from mtlength.storage.catalogue import Piece, Rows
from mtlength_lab.names import CATASTROPHE, MECHANISMS, TUBULIN_LIMIT, in_words
from mtlength_lab.tables.catalogue import LAB_TABLES
from mtlength_lab.tables.columns import unit_of

_FIT_COLUMNS = LAB_TABLES["proof_fits"].columns


def _rate(outcomes: list[bool]) -> Rows:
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


def _grouped(rows: Iterable[Rows], *keys: str) -> Iterator[tuple[Rows, list[Rows]]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys)].append(row)
    return ((dict(zip(keys, values, strict=True)), own) for values, own in groups.items())


def _check(labels: Rows, criterion: str, outcomes: list[bool], low: float, high: float) -> Piece:
    rate = _rate(outcomes)
    verdict = "holds" if low <= rate["rate"] <= high else "does not hold"
    return "proof_checks", {**labels, "criterion": criterion, "verdict": verdict, **rate}


def _confusion(rows: list[Rows], full_size: int) -> Iterator[Piece]:
    for labels, own in _grouped(rows, "topic", "case", "truth", "lengths"):
        withheld = fmean(row["withheld"] for row in own)
        for name in MECHANISMS:
            supported = [name in row["supported"] for row in own]
            sole = fmean(row["supported"] == [name] for row in own)
            rates = {**_rate(supported), "sole_rate": sole, "withheld_rate": withheld}
            yield "confusion", {**labels, "mechanism": name, **rates}
            if name == labels["truth"] and labels["lengths"] == full_size:
                criterion = f"supported in at least {design.LEAST_SUPPORT:.0%}"
                yield _check(
                    labels | {"quantity": MECHANISMS[name]},
                    criterion,
                    supported,
                    design.LEAST_SUPPORT,
                    1,
                )


def _intervals(rows: Iterable[Rows]) -> Iterator[Rows]:
    for row in rows:
        for name, values in row["intervals"].items():
            numbers = dict(zip(("value", "estimate", "lower", "upper"), values, strict=True))
            yield row | numbers | {"parameter": name, "covered": covers(*values)}


def _of_gamma(rows: list[Rows], full_size: int) -> Iterator[Piece]:
    """The test and intervals that take length-dependent catastrophe for the only mechanism."""
    fits = [
        row
        | {"unit": unit_of(row["parameter"])}
        | {"detected": row["p_value"] < 0.05 and not row["withheld"]}
        for row in _intervals(rows)
        if row["parameter"] == "gamma" or row["lengths"] == full_size
    ]
    yield from (("proof_fits", {name: row[name] for name in _FIT_COLUMNS}) for row in fits)
    for labels, own in _grouped(fits, "gamma", "parameter", "lengths"):
        if labels["lengths"] == full_size:
            yield "coverage", labels | _rate([row["covered"] for row in own])
        if labels["parameter"] == "gamma":
            yield "power", labels | _rate([row["detected"] for row in own])


def tally(trials: list[str], full_size: int, gammas: tuple[float, ...]) -> Iterator[Piece]:
    rows = [row for part in trials for row in read_json(part)]
    samples = [row for row in rows if row["topic"] == design.MECHANISMS]
    yield from _confusion(samples, full_size)
    papers = [row for row in samples if row["truth"] in (TUBULIN_LIMIT, CATASTROPHE)]
    yield from _of_gamma([row for row in papers if row["gamma"] in gammas], full_size)
    others = _intervals(row for row in rows if row["topic"] != design.MECHANISMS)
    for labels, own in _grouped(others, "topic", "case", "parameter"):
        what = in_words(labels["parameter"])
        if labels["topic"] == design.CONDITIONS:
            what = f"ratio of {what}"
        criterion = "covered in {:.0%} to {:.0%}".format(*design.COVERAGE)
        yield _check(
            labels | {"quantity": what},
            criterion,
            [row["covered"] for row in own],
            *design.COVERAGE,
        )


if __name__ == "__main__":
    save_tables(tally, LAB_TABLES)

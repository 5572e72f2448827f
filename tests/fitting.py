"""Fitting tables as a lab would, and data whose truth is known."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

import mtlength
from mtflow.proof.experiments import DataSet
from mtflow.proof.through_files import fitted
from mtlength.calibration import matched
from mtlength.storage.arrow import data_frame
from mtlength_lab import synthetic
from mtlength_lab.fitting import claims
from mtlength_lab.lengths.judgement import judge_lengths
from mtlength_lab.samples.sample import LENGTHS, Sample
from mtlength_lab.tables.catalogue import FIT_TABLES, LAB_TABLES
from mtlength_lab.tables.fit_rows import fit_rows

FLY = mtlength.load_config().targets
TRUTHS = {
    0: (FLY, 0),
    0.005: (FLY, 0.005),
    0.03: (FLY, 0.03),
    "severing": (replace(FLY, at_zero_length="remove", severing_rate=0.001), 0),
    "edge": (replace(FLY, max_length=70), 0),
}
_SETTINGS = {
    "length": {"column": "length", "unit": "um"},
    "duration": {"duration": {"column": "duration", "unit": "min"}},
    "speed": {"speed": {"column": "speed", "unit": "um/min"}},
    "start_length": {"start_length": {"column": "start_length", "unit": "um"}},
    "finished": {"finished": {"column": "finished"}},
    "time": {"time": {"column": "time", "unit": "min"}},
    "left": {"fluorescence": {"column": "left"}},
}


calibrated = cache(matched.calibrate)


def model_of(truth):
    return calibrated(*TRUTHS[truth])


@cache
def pool_of(truth):
    """Lengths from the event engine, in cells of 20 with a mean length of 35 µm."""
    return synthetic.pooled_lengths(model_of(truth), 60_000, seed=1)


def drawn(truth, count, seed=0, chance=np.ones_like):
    weights = chance(pool_of(truth))
    return np.random.default_rng(seed).choice(pool_of(truth), count, p=weights / weights.sum())


def typical(truth, count):
    """Evenly spaced quantiles, which have no sampling error."""
    return np.quantile(pool_of(truth), (np.arange(count) + 0.5) / count)


def judged(lengths, targets=FLY, errors=None, cell="", **sample):
    rows = pd.DataFrame({"value": lengths, "cell": cell})
    return judge_lengths(targets, Sample(LENGTHS, "data.lengths", rows, **sample), errors or {})


def _findings(results):
    for fit in results.fits:
        yield from (fit.doubt, fit.why_no_judgement, fit.mean_at_odds, fit.why_no_direct)
        yield fit.turnover.doubt if fit.turnover else fit.why_no_turnover
        yield from fit.judgement.doubts if fit.judgement else ()
        yield from (finding for row in fit.estimates for finding in row.findings)
    yield from results.titration.doubts if results.titration else [results.why_no_titration]


class Fitted:
    """Each table is a mapping of columns, whose names say what they hold."""

    def __init__(self, config=None, keys=None, only_titration=False, **tables):
        data = {}
        for kind, columns in tables.items():
            is_table = isinstance(columns, dict | pd.DataFrame)
            rows = pd.DataFrame(columns if is_table else {"length": columns})
            settings = {key: x for name in rows for key, x in _SETTINGS.get(name, {}).items()}
            data[kind] = rows, settings | (keys or {}).get(kind, {})
        self.results = fitted(DataSet(0, data, {}), config or {}, only_titration)
        pieces = list(fit_rows(self.results))
        self.tables = {
            table: data_frame(LAB_TABLES[table], (rows for name, rows in pieces if name == table))
            for table in FIT_TABLES
        }
        self.fit = self.tables["fit"].set_index("parameter")
        self.mechanisms = self.tables["mechanisms"].set_index(["mechanism", "parameter"])
        self.supported = set(self.tables["mechanisms"].query("supported")["mechanism"])
        self.verdict = " ".join(self.tables["verdict"]["finding"])
        self.topics = set(self.tables["verdict"]["topic"])
        self.findings = {each.check: each.facts for each in _findings(self.results) if each}

    @property
    def own(self):
        (condition,) = self.results.fits
        return condition

    @property
    def claims(self):
        return claims.of_explanations(self.own)

    def covers(self, name, truth):
        row = (self.mechanisms if isinstance(name, tuple) else self.fit).loc[name]
        return row["lower"] <= truth <= row["upper"]


@cache
def from_typical(truth, count):
    return Fitted(lengths=typical(truth, count))


def assert_rate(outcomes, rate):
    """Not below `rate` by over three standard errors."""
    assert np.mean(outcomes) > rate - 3 * math.sqrt(rate * (1 - rate) / len(outcomes))

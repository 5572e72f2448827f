"""A quick version of the proof, with its own cases and criteria."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mtlength
from fitting import assert_rate, drawn
from mtflow.proof import design
from mtflow.proof.experiments import DataSet, true_mechanism
from mtlength.calibration import matched
from tables.proof import covers
from wrappers import try_fits_wrapper as try_fits

CONFIG = mtlength.load_config()
KNOWN = design.known_to_the_lab(CONFIG)


@pytest.mark.slow
@pytest.mark.parametrize("case", design.cases(CONFIG), ids=lambda case: case.name)
def test_each_case_meets_its_criterion_within_sampling_error(case, monkeypatch):
    model = matched.calibrate(case.targets, case.gammas[0])
    monkeypatch.setattr(try_fits, "read_model", lambda file: model)
    count = 30 if case.topic == design.MECHANISMS else 12
    rows = try_fits.trials(["file"], case, KNOWN, range(count), [300])
    if case.topic == design.MECHANISMS:
        assert_rate(
            [true_mechanism(case) in row["supported"] for row in rows], design.LEAST_SUPPORT
        )
    else:
        assert_rate([covers(*each) for row in rows for each in row["intervals"].values()], 0.95)


def test_the_proof_has_the_guards_that_a_lab_has():
    def outcome(lengths):
        table = pd.DataFrame({"L": lengths}), {"column": "L", "unit": "um"}
        return try_fits.outcome(DataSet(0, {"lengths": table}, {}), KNOWN)

    clean, doubted = outcome(drawn(0.03, 300)), outcome(np.append(drawn(0.03, 300), 350))
    assert (clean["supported"], clean["withheld"]) == (["length_dependent_catastrophe"], False)
    assert (doubted["supported"], doubted["withheld"]) == ([], True)


@pytest.mark.slow
def test_the_proof_target_tallies_its_own_fits(fresh):
    fresh.configure(
        cell={"microtubules": 20, "total_tubulin": 1000},
        simulation={"duration": 200, "burn_in": 60},
        grid={"gamma": [0.03]},
        proof={"data_sets": 4, "lengths": 100, "power_lengths": [20]},
    )
    fresh.snakemake("proof")
    fits, coverage = fresh.table("proof_fits").query("lengths == 100"), fresh.table("coverage")
    covered = fits["value"].between(fits["lower"], fits["upper"].fillna(np.inf))
    assert fits["estimate"].is_unique
    assert coverage["rate"].tolist() == covered.groupby(fits["parameter"]).mean().tolist()
    exact = stats.binomtest(4, 4).proportion_ci()
    power = fresh.table("power").set_index("lengths").loc[100]
    assert (power["rate"], power["lower"], power["upper"]) == pytest.approx((1, *exact))

    confusion, checks = fresh.table("confusion"), fresh.table("proof_checks")
    assert len(confusion) == 6 * 2 * 5
    truths = confusion.query("mechanism == truth and lengths == 100")
    assert checks.query("topic == 'mechanisms'")["rate"].tolist() == truths["rate"].tolist()
    assert set(checks["topic"]) == {"mechanisms", "cells", "direct", "turnover", "conditions"}

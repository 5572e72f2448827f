"""Submission to a real one-node SLURM, which tests/slurm.sh starts and stops."""

import os
import re
import shutil

import pytest

import mtlength
from mtflow.jobs import costs
from mtflow.jobs.paper_runs import titration_runs
from mtlength_neurite.catalogue import NEURITE_TABLES
from neurites import SMALL, neurite_study  # noqa: F401
from studies import BIN, ROOT, Study, assert_same_tables, can_run, need, python_in, run


def submit(study, *arguments, python=BIN / "python"):
    """Returns SLURM's own record of each job's state, minutes, cores and memory."""
    need(
        shutil.which("slurmctld") and os.geteuid() == 0 and can_run("unshare", "--net", "true"),
        "SLURM is absent, or this is not root: as root, `tests/slurm.sh install` installs it",
    )
    record = study.folder.with_name("jobs.txt")
    impatient = "--slurm-init-seconds-before-status-checks 1 --seconds-between-status-checks 1"
    run(
        *(ROOT / "tests/slurm.sh", "run", python, "-m", "snakemake", *arguments),
        *("--profile", "workflow/profiles/slurm", "--retries", 0, *impatient.split()),
        cwd=study.folder,
        env=os.environ | {"SLURM_JOB_RECORD": str(record)},
    )
    pattern = r"JobState=(\w+).*TimeLimit=(\d+).*cpu=(\d+),mem=(\d+)M"
    return sorted(re.findall(pattern, record.read_text()))


@pytest.mark.slow
@pytest.mark.both_snakemakes
def test_a_cluster_run_equals_a_local_one(finished, tmp_path):
    fresh = Study.create(tmp_path / "My Drive - Lab")
    local = Study.create(tmp_path / "local")
    for study in (fresh, local):
        # Enough for that shard to be threaded, and for its table to be submitted.
        study.configure(convergence={"replicates": 40_000}, simulation={"shard_size": 120_000})
    fresh.configure(figures={"style": "serif.mplstyle"})  # which each node must find too
    (fresh.folder / "serif.mplstyle").write_text("font.family: No Such Font, serif")
    jobs = submit(fresh, python=python_in(fresh.folder / "environment"))
    local.snakemake("convergence_tables", "inputs_table")
    changed = {path.stem for path in local.results.glob("tables/*")}
    assert_same_tables(fresh, local, changed)
    others = {path.stem for path in finished.results.glob("tables/*")} - changed
    assert_same_tables(fresh, finished, others)
    assert fresh.contents().keys() == finished.contents().keys()
    small_shards = [("COMPLETED", "6", "1", "701")] * 3
    table, threaded_shard = ("COMPLETED", "7", "1", "921"), ("COMPLETED", "6", "2", "721")
    assert jobs == sorted([*small_shards, threaded_shard, table])


@pytest.mark.slow
def test_a_neurite_on_a_cluster_equals_a_local_one(neurite_study, tmp_path):  # noqa: F811
    study = Study.create(tmp_path / "cluster")
    study.configure(**SMALL)
    jobs = submit(study, "neurite_tables")
    assert [state for state, *_ in jobs] == ["COMPLETED"] * 4  # a survey and a shard for each γ
    assert_same_tables(study, neurite_study, NEURITE_TABLES)


@pytest.mark.slow
def test_the_profile_of_release_0_1_still_submits(tmp_path):
    study = Study(shutil.copytree(ROOT / "tests/format_1/study", tmp_path / "old"))
    assert submit(study, "results/tables/convergence.parquet") == [("COMPLETED", "6", "1", "702")]


def test_requests_follow_the_work_and_grow_on_retry():
    def shard(**sections):
        config = mtlength.load_config(sections)
        return costs.of_simulating(titration_runs(config, 0), config.uncalibrated_model)

    small = shard()
    large = shard(
        cell={"microtubules": 2000, "total_tubulin": 100_000}, simulation={"replicates": 500}
    )
    for request in ("mem_mb", "runtime"):
        first, retry = (getattr(large, request)(None, 1, attempt) for attempt in (1, 2))
        assert retry > first > 1.5 * getattr(small, request)(None, 1, 1)
    assert (small.threads, large.threads) == (1, 8)

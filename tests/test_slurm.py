"""Submission to a real one-node SLURM, which tests/slurm.sh starts and stops."""

import os
import re
import shutil

import mtlength
from mtlength.pipeline.stages import plan_study
from studies import BIN, ROOT, assert_same_tables, can_run, need, run


def test_a_cluster_run_equals_a_local_one(finished, fresh, tmp_path):
    need(
        shutil.which("slurmctld") and os.geteuid() == 0 and can_run("unshare", "--net", "true"),
        "SLURM is absent, or this is not root: as root, `tests/slurm.sh install` installs it",
    )
    record = tmp_path / "jobs.txt"
    impatient = "--slurm-init-seconds-before-status-checks 1 --seconds-between-status-checks 1"
    run(
        ROOT / "tests/slurm.sh",
        "run",
        BIN / "snakemake",
        "--profile",
        "workflow/profiles/slurm",
        *impatient.split(),
        cwd=fresh.folder,
        env=os.environ | {"SLURM_JOB_RECORD": str(record)},
    )
    assert_same_tables(fresh, finished, [path.stem for path in finished.results.glob("tables/*")])
    # SLURM's own record: the shards went through the queue with their requests, and no more.
    jobs = re.findall(r"JobState=(\w+).*TimeLimit=(\d+).*mem=(\d+)M", record.read_text())
    assert jobs == [("COMPLETED", "6", "701")] * len(fresh.ages("shards/*"))


def test_requests_follow_the_work_and_grow_on_retry():
    def shard(**sections):
        return plan_study(mtlength.load_config(sections)).of_kind("shard")[0]

    small = shard()
    large = shard(
        cell={"microtubules": 2000, "total_tubulin": 100_000}, simulation={"replicates": 500}
    )
    for request in ("mem_mb", "runtime"):
        first, retry = (getattr(large, request)(None, 1, attempt) for attempt in (1, 2))
        assert retry > first > 1.5 * getattr(small, request)(None, 1, 1)
    assert [large.threads(cores) for cores in (1, 2, 12, 64)] == [1, 2, 6, 8]
    assert small.threads(64) == 1

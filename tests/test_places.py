"""The workflow in any folder, under any Python, and inside another program."""

import os
import shutil
import sys
import textwrap

import pytest

from mtlength.storage.parquet import read_metadata
from studies import (
    BIN,
    CALIBRATION,
    ROOT,
    SUMMARY,
    Study,
    assert_same_tables,
    can_run,
    need,
    python_in,
    run,
)

slow = pytest.mark.slow


@pytest.mark.parametrize(
    "spelling",
    [
        pytest.param("../../results", marks=[slow, pytest.mark.both_snakemakes]),
        pytest.param("link/../results", marks=slow),
        pytest.param("~/results", marks=slow),
        pytest.param("/../..{top}/a/b/study/../../results", marks=slow),
    ],
)
def test_remaking_a_result_touches_no_other_file_however_the_folder_is_spelled(
    tmp_path, monkeypatch, spelling
):
    study = Study.create(tmp_path / "a/b/study")
    (tmp_path / "elsewhere/linked").mkdir(parents=True)
    (study.folder / "link").symlink_to(tmp_path / "elsewhere/linked")
    spelled = spelling.format(top=tmp_path).replace("~", str(tmp_path / "home"))
    study.configure(results_dir=spelling.format(top=tmp_path), grid={"gamma": [0]})
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    made = (study.folder / spelled / "tables/calibration.parquet").resolve()
    # Wherever a path with `..` could lead from Snakemake's folder of backups.
    others = {each / CALIBRATION for each in (study.folder, *study.folder.parents[:3])} - {made}
    for path in others:
        path.parent.mkdir(parents=True)
        path.write_text("mine")

    # Snakemake itself shortens link/.. in a target, so that one is asked for by its rule.
    target = "calibration_table" if "link/" in spelled else f"{spelled}/tables/calibration.parquet"
    for length in (30, 31):
        study.configure(measured={"mean_length": length})
        study.snakemake(target)
        assert read_metadata(made)["config"]["measured"]["mean_length"] == length
    assert {path.read_text() for path in others} == {"mine"}


@slow
@pytest.mark.both_snakemakes
def test_a_failed_job_leaves_the_earlier_result_in_a_folder_above(tmp_path):
    study = Study.create(tmp_path / "a/b")
    study.configure(results_dir="../../results")
    study.snakemake("calibration_table")
    before = (tmp_path / CALIBRATION).read_bytes()
    next(tmp_path.glob("results/calibrations/*")).write_text("damaged")
    study.snakemake("calibration_table", "--force", succeeds=False)
    assert (tmp_path / CALIBRATION).read_bytes() == before


@pytest.mark.both_snakemakes
def test_the_code_and_its_python_may_be_in_any_folder(finished, checkout, tmp_path):
    moved = Study(shutil.move(checkout.folder, tmp_path / "it's #1 (50%) & $HOME; é [x]?"))
    shutil.rmtree(moved.results)
    python = python_in(moved.folder / ".venv")
    run(python, "-m", "snakemake", CALIBRATION, "--cores", 2, cwd=moved.folder)
    assert_same_tables(moved, finished, ["calibration"])


@pytest.mark.slow
def test_a_config_under_another_usual_name_is_read_or_refused(fresh):
    name = "config/config.yaml"
    (fresh.folder / name).parent.mkdir(exist_ok=True)
    (fresh.folder / name).write_text("measured: {mean_length: 28}")
    said = fresh.snakemake("--dry-run", succeeds=False).stderr
    assert f"{name} would be ignored, since config.yaml" in said
    (fresh.folder / "config.yaml").unlink()
    fresh.snakemake(CALIBRATION)
    assert set(fresh.table("calibration")["target_length"]) == {28}


@slow
def test_a_config_dropped_by_a_repeated_flag_is_warned_of(fresh):
    once = ("--dry-run", "--configfile", "config.yaml")
    assert "is repeated" not in fresh.snakemake(*once).stderr
    assert "--configfile is repeated" in fresh.snakemake(*once, "--configfiles=config.yaml").stderr


@slow
def test_a_second_config_is_accepted_once_it_is_named_in_any_encoding(fresh):
    (fresh.folder / "config.yml").write_bytes("measured: {mean_length: 28}".encode("utf-16"))
    named = ("--cores", 2, "--configfile", "config.yml")
    run(ROOT / "run", "snakemake", CALIBRATION, *named, cwd=fresh.folder)
    assert set(fresh.table("calibration")["target_length"]) == {28}


@slow
@pytest.mark.both_snakemakes
def test_runs_follow_each_other_in_one_process_and_leave_it_as_it_was(checkout):
    program = f"""
        import subprocess, sys, threading
        from pathlib import Path
        import numpy as np
        from snakemake.api import SnakemakeApi
        from snakemake.settings.types import ConfigSettings, DAGSettings, ResourceSettings

        def make(length):
            with SnakemakeApi() as api:
                config = dict(measured={{"mean_length": np.int64(length)}}, results_dir="results")
                config["grid"] = {{"gamma": np.array([0, 0.01])}}
                workflow = api.workflow(ResourceSettings(cores=2), ConfigSettings(config=config))
                workflow.dag(DAGSettings(targets=[{CALIBRATION!r}])).execute_workflow()

        make(30)
        print("between", file=sys.stderr)
        with Path("workflow/lib/mtlength/calibration/paper.py").open("a") as code:
            code.write("EDITED = True")
        make(31)
        timers = [each for each in threading.enumerate() if isinstance(each, threading.Timer)]
        assert all(timer.finished.is_set() for timer in timers), "these would delay the exit"
        subprocess.run([sys.executable, "-c", "import filelock; "
                        "filelock.FileLock('results/.lock', timeout=0).acquire()"], check=True)
    """
    said = run(sys.executable, "-c", textwrap.dedent(program), cwd=checkout.folder).stderr
    assert set(checkout.table("calibration")["target_length"]) == {31}
    assert [part.count("Out of date in") for part in said.split("between")] == [1, 1]


def read_only(folder, *command, **options):
    """Permissions mean nothing to root, so the folder is mounted read-only for this command."""
    private = ("unshare", "--map-root-user", "--mount")
    need(can_run(*private, "true"), "a read-only folder needs Linux mount namespaces")
    locked = 'mount --bind -o ro "$0" "$0" && exec "$@"'
    return run(*private, "sh", "-c", locked, folder, *command, **options)


@slow
def test_read_only_results_can_be_looked_at_but_not_remade(study):
    def given(*command, **options):
        done = read_only(study.results, BIN / command[0], *command[1:], cwd=study.folder, **options)
        return done.stdout + done.stderr

    assert SUMMARY in given("snakemake", "--summary")
    assert "Nothing to be done" in given("snakemake", "-n")
    assert "rule claims_table" in given("snakemake", "validation", "-n")
    assert "0 files" in given("mtlength", "prune")
    given("snakemake", "--report", "report.html")
    said = given("snakemake", "--cores", 2, "--config", "seed=1", succeeds=False)
    assert "not a folder that you can write to" in said
    assert "Traceback" not in said


@slow
def test_a_read_only_home(finished, fresh, tmp_path):
    (home := tmp_path / "home").mkdir()
    plain = {k: v for k, v in os.environ.items() if not k.startswith(("XDG_", "MPL", "NUMBA_"))}
    options = {"cwd": fresh.folder, "env": plain | {"HOME": str(home)}}
    read_only(home, ROOT / "run", "snakemake", "example_figures", SUMMARY, "--cores", 2, **options)
    assert_same_tables(fresh, finished)
    assert list(fresh.folder.glob(".snakemake/mtlength/matplotlib/fontlist*"))
    assert "grid_tables" in read_only(home, BIN / "mtlength", "steps", **options).stdout
    assert "cannot be kept" in read_only(home, BIN / "mtlength", "compile", **options).stdout


@slow
def test_jobs_under_conda_and_another_python_than_snakemakes(finished, checkout):
    need(can_run("conda", "--version"), "conda is absent; .ci/run shows how to install it")
    own = "{}.{}".format(*sys.version_info)
    for name in ("envs/jobs.yaml", "workflow/scripts/wrappers/environment.yaml"):
        path = checkout.folder / name
        path.write_text(path.read_text().replace(f"python={own}", "python=3.12"))
    shutil.rmtree(checkout.results)
    unlisted = os.environ | {"CONDA_REGISTER_ENVS": "false"}
    checkout.snakemake("--use-conda", env=unlisted)
    assert not read_metadata(checkout.folder / SUMMARY)["versions"]["python"].startswith(own)
    assert checkout.contents().keys() == finished.contents().keys()
    for name in ("calibration", "replicates"):
        ours, local = (study.table(name).select_dtypes("number") for study in (checkout, finished))
        assert ours.to_numpy() == pytest.approx(local.to_numpy(), rel=1e-9, nan_ok=True)
    assert checkout.planned("--use-conda") == set()

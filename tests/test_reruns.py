"""What each change reruns, and that an outdated result is kept but never used."""

import os
import re
import shutil
import sys
from types import SimpleNamespace

import pandas as pd
import pytest

from mtflow.freshness import hashes
from mtflow.freshness.hashes import CodeSnapshot, code_hash, read_source
from studies import CALIBRATION, ROOT, SIMULATING, SUMMARY, Study, assert_same_tables, run

FIGURE_8 = "results/figures/fig08_titration.png"
FIVE = ("--config", "simulation={replicates: 5}")


def outdated_in(output):
    return set(output.partition("Out of date in")[2].partition("They are kept")[0].split())


@pytest.mark.both_snakemakes
def test_a_second_run_does_nothing(study):
    for name in ("tables/summary.parquet", "figures/fig08_titration.pdf"):
        shutil.copy(study.results / name, study.results / name.replace("/", "/my_copy_of_"))
    before = study.ages("**/*")
    said = study.snakemake().stderr
    assert "Nothing to be done" in said
    assert "Out of date" not in said
    assert study.ages("**/*") == before


@pytest.mark.slow
def test_adding_a_gamma_simulates_only_it_and_pruning_it_leaves_no_trace(finished, study):
    before = study.ages("shards/*")
    study.configure(grid={"gamma": [0, 0.01, 0.1 + 0.2]})
    study.snakemake("grid_figures")
    (added,) = study.ages("shards/*").items() - before.items()
    assert added[0].startswith("grid-gamma_0.3-")

    study.configure(grid={"gamma": [0, 0.01]})
    assert "simulate" not in study.planned()
    outdated = outdated_in(study.snakemake(SUMMARY).stderr)
    assert {"figures/fig06_dashboard_gamma_0.3.pdf", "figures/fig08_titration.png"} <= outdated
    assert not {"tables/summary.parquet", "figures/fig01_model.png"} & outdated
    assert_same_tables(study, finished)
    assert added[0] in study.mtlength("prune").stdout
    assert added[0] in study.ages("shards/*")
    assert len(study.ages("figures/*gamma_0.3.p*")) == 2

    study.mtlength("prune", "--delete")
    assert study.ages("shards/*") == before
    assert not study.ages("figures/*gamma_0.3*")
    assert not study.ages("figures/fig08*")
    assert {"summary.parquet", "fig01_model.png"} <= study.contents().keys()


@pytest.mark.slow
def test_a_mistaken_config_on_one_target_replaces_only_that(finished, study):
    mistake = (CALIBRATION, "--config", "measured={mean_length: 53}")
    for flags in (["--dry-run"], []):
        said = study.snakemake(*flags, *mistake).stderr
        assert {"tables/summary.parquet", "figures/fig08_titration.pdf"} <= outdated_in(said)
    before, after = finished.contents(), study.contents()
    assert [name for name in before if before[name] != after[name]] == ["calibration.parquet"]
    assert "Out of date" not in study.snakemake(CALIBRATION).stderr


@pytest.mark.slow
@pytest.mark.both_snakemakes
def test_a_change_is_noticed_without_snakemakes_records(finished, study):
    shutil.rmtree(study.folder / ".snakemake")
    study.snakemake(FIGURE_8, *FIVE, "grid={gamma: [0, 1e-2]}")
    assert set(study.table("summary")["replicates"]) == {5}
    first_four = study.table("replicates").query("replicate < 4").reset_index(drop=True)
    pd.testing.assert_frame_equal(first_four, finished.table("replicates"), check_exact=True)
    assert study.contents()["fig08_titration.png"] != finished.contents()["fig08_titration.png"]
    assert study.planned(FIGURE_8, *FIVE) == set()


@pytest.mark.slow
def test_an_outdated_table_feeds_nothing_even_without_those_records(finished, study):
    shutil.rmtree(study.folder / ".snakemake")
    assert {"grid_tables", "grid_figures"} <= study.planned(FIGURE_8, *FIVE)
    alone = ("--allowed-rules", "grid_figures")
    said = study.snakemake(FIGURE_8, *alone, *FIVE, succeeds=False).stderr
    assert "baseline.parquet is out of date" in said
    assert "out of date" in study.snakemake("--report", "old.html", *FIVE, succeeds=False).stderr
    assert not (study.folder / "old.html").exists()
    assert study.contents() == finished.contents()  # the failed job lost nothing either


@pytest.mark.slow
@pytest.mark.both_snakemakes
def test_touch_neither_deletes_an_outdated_result_nor_makes_it_current(finished, study):
    assert "tables/summary.parquet" in outdated_in(study.snakemake("--touch", *FIVE).stderr)
    assert study.contents() == finished.contents()
    assert {"grid_tables", "grid_figures"} <= study.planned(*FIVE)


@pytest.mark.slow
def test_a_removed_section_leaves_its_results_to_be_pruned(study):
    study.configure(perturbations={"gamma": {"values": [0.1]}})
    study.snakemake("perturbations_figure")
    study.configure(perturbations=None)
    assert "tables/perturbations.parquet" in outdated_in(study.snakemake().stderr)
    assert len(study.ages("*/*perturbations.p*")) == 3
    mine = 'rule mine:\n  input: table("perturbations")\n  output: "x"\n  shell: "touch x"'
    study.rewrite("Snakefile", after=mine)
    assert "not made with this config" in study.snakemake("mine", succeeds=False).stderr
    study.mtlength("prune", "--delete")
    assert not study.ages("*/*perturbations.p*")
    assert study.planned() == set()


@pytest.mark.slow
def test_a_step_run_by_hand_with_another_config_is_not_taken_for_current(study):
    (study.folder / "other.yaml").write_text("unregulated: {rescue_rate: 2}")
    steps = study.mtlength("steps", "other.yaml").stdout.split()
    shard = next(name for name in steps if name.startswith("unregulated"))
    before = study.ages("*/*")
    for name in (shard, "example_tables", "fig04_photoconversion"):
        study.mtlength("step", name, "other.yaml")
    changed = {name for name, _ in study.ages("*/*").items() - before.items()}
    assert {f"{shard}.npz", "example_positions.parquet", "fig04_photoconversion.pdf"} <= changed
    assert "summary.parquet" not in changed
    assert "example_tables" in study.planned("results/tables/example_positions.parquet")


@pytest.mark.slow
def test_files_that_it_did_not_make_are_left_alone(fresh):
    mine = ["tables/power.parquet", "figures/mine.png", "shards/x.npz", "settings/x.stamp"]
    # As release 0.1 left them.
    old = {
        "figures/fig13_calibration.png": "an image",
        "settings/fig13_calibration-0123456789abcdef.stamp": "figures/fig13_calibration.png\n",
    }
    folder = fresh.folder / "1.10"
    for name, text in (dict.fromkeys(mine, "mine") | old).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    done = fresh.snakemake("1.10/tables/calibration.parquet", "--config", "results_dir=1.10")
    assert {name for name in outdated_in(done.stderr) if "/" in name} == old.keys() - [*old][1:]
    fresh.rewrite("config.yaml", after="results_dir: 1.10")
    assert "2 files" in fresh.mtlength("prune", "--delete").stdout
    assert [(folder / name).read_text() for name in mine] == ["mine"] * 4
    assert not any((folder / name).exists() for name in old)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "reruns", "spares"),
    [
        (
            "scripts/figures/titration.py",
            "grid_figures",
            "simulate grid_tables example_figures",
        ),
        (
            "scripts/mtflow/drawing/style.py",
            "grid_figures schematic_figures",
            "simulate grid_tables",
        ),
        (
            "scripts/wrappers/simulate_wrapper.py",
            "simulate grid_tables",
            "calibrate_paper theory_tables",
        ),
        (
            "lib/mtlength/storage/point_rows.py",
            "grid_tables grid_figures",
            "simulate theory_tables",
        ),
        (
            "lib/mtlength/model/engines/modes.py",
            "simulate grid_tables",
            "calibrate_paper schematic_figures",
        ),
        (
            "lib/mtlength/calibration/paper.py",
            "calibrate_paper simulate theory_tables",
            "schematic_figures",
        ),
    ],
)
def test_an_edit_reruns_what_it_touches(checkout, file, reruns, spares):
    checkout.rewrite(f"workflow/{file}", after="EDITED = True")
    planned = checkout.planned()
    assert set(reruns.split()) <= planned
    assert not set(spares.split()) & planned


@pytest.mark.slow
def test_code_edited_during_a_run_makes_nothing(checkout):
    edit = 'onstart:\n  shell("echo EDITED = 1 >> workflow/lib/mtlength/calibration/paper.py")'
    checkout.rewrite("Snakefile", after=edit)
    shutil.rmtree(checkout.results)
    assert "code changed during the run" in checkout.snakemake(CALIBRATION, succeeds=False).stderr
    assert not checkout.ages("calibrations/*")


def test_a_job_minds_an_edited_comment_only_under_another_python(tmp_path, monkeypatch):
    (script := tmp_path / "script.py").write_text("X = 1")
    snapshot = CodeSnapshot(script)
    changed = {}
    for python in (sys.version_info, (3, 99)):
        monkeypatch.setattr(hashes, "sys", SimpleNamespace(version_info=python))
        for text in ("X = 1", "X = 1 # one", "X = 2"):
            script.write_text(text)
            hashes.forget_code()
            changed.setdefault(python, []).append(snapshot.has_changed())
    assert list(changed.values()) == [[False, False, True], [False, True, True]]


def test_an_edit_to_the_lab_outdates_nothing_of_the_paper(checkout):
    for path in checkout.folder.glob("workflow/lib/mtlength_lab/**/*.py"):
        path.write_text("raise ImportError")
    assert checkout.planned() == {"all", "summary_page"}  # whose captions and scripts have moved


@pytest.mark.slow
def test_an_edit_to_the_reader_reruns_only_the_fit(tmp_path, lend_engines):
    study = Study(shutil.copytree(ROOT / "tests/format_1/study_0_2", tmp_path / "study"))
    shutil.copytree(ROOT / "workflow", study.folder / "workflow", dirs_exist_ok=True)
    shutil.copytree(ROOT / "envs", study.folder / "envs")
    shutil.copy(ROOT / "Snakefile", study.folder)
    lend_engines(study)
    wanted = ("fit_tables", "grid_tables", "--configfile", "fit.yaml")
    study.snakemake(*wanted)
    study.rewrite("workflow/lib/mtlength_lab/reading/numerals.py", after="EDITED = True")
    assert study.planned(*wanted) == {"fit_tables"}


def test_only_code_changes_the_hash_of_code(tmp_path):
    def digest(text):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.py"
        path.write_text(text)
        return read_source(path).digest

    plain = digest("class A:\n  def f(): return 'a'")
    assert digest('"""A."""\n\nclass A: # b\n "c"\n def f():\n    "d"\n    return ("a")') == plain
    assert digest("class A:\n  def f(): return 'b'") != plain


def test_a_scripts_own_helpers_count_as_its_code(tmp_path):
    def hash_with(last):
        folder = tmp_path / str(len(list(tmp_path.iterdir())))
        folder.mkdir()
        for name, text in {
            "script": "import near",
            "near": "from far import X",
            "far": last,
        }.items():
            (folder / f"{name}.py").write_text(text)
        return code_hash(folder / "script.py")

    assert (
        hash_with("X = 1") == hash_with("X = 1 # one") != hash_with("X = 2") != hash_with("X = (")
    )


@pytest.mark.slow
def test_prune_judges_a_checkout_by_its_own_code(checkout, fresh):
    assert "0 files" in checkout.mtlength("prune").stdout
    checkout.rewrite("workflow/scripts/figures/titration.py", after="def (")
    assert "9 files" in checkout.mtlength("prune").stdout
    checkout.rewrite("workflow/lib/mtlength/calibration/paper.py", after="EDITED = True")
    assert "grid-gamma_0-" in checkout.mtlength("prune").stdout
    (fresh.folder / "Snakefile").write_text(f'include: "{checkout.folder}/Snakefile"')
    assert "Use one copy" in fresh.mtlength("prune", "--delete", succeeds=False).stderr


@pytest.mark.both_snakemakes
@pytest.mark.slow
def test_editing_comments_and_docstrings_simulates_nothing(finished, checkout):
    code = [*checkout.folder.glob("workflow/**/*.py"), *checkout.folder.glob("workflow/rules/*")]
    for path in code:
        text = path.read_text().replace('"""', '"""Reworded. ', 1)
        text = re.sub(r"( +)(conda|params|wrapper):\n", r"\1# Why.\n\1\2:\n", text)
        path.write_text(f"# A comment.\n{text}# More.\n")
    assert not checkout.planned() & SIMULATING
    checkout.snakemake("--touch")
    assert checkout.contents() == finished.contents()
    assert checkout.planned() == set()


@pytest.mark.parametrize(
    "records",
    [
        pytest.param(True, marks=pytest.mark.both_snakemakes),
        pytest.param(False, marks=pytest.mark.slow),
    ],
)
def test_a_copy_simulates_nothing(checkout, tmp_path, records):
    copy = Study(tmp_path / "copy")
    run("cp", "-r", checkout.folder, copy.folder)
    if not records:
        shutil.rmtree(copy.folder / ".snakemake")
    # The worst order that cp could take.
    for files in ("results/shards/*", "results/calibrations/*", "workflow/scripts/**/*.py"):
        for path in copy.folder.glob(files):
            os.utime(path)
    assert not copy.planned() & {*SIMULATING, "calibrate_paper"}


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["calibrate_paper", "simulate"])
def test_rerunning_an_input_does_not_hide_a_missing_table(study, rule):
    (study.folder / SUMMARY).unlink()
    folder = "shards/grid-*" if rule == "simulate" else "calibrations/*"
    forced = next(study.results.glob(folder)).relative_to(study.folder)
    assert {rule, "grid_tables"} <= study.planned(SUMMARY, "--forcerun", forced)


@pytest.mark.slow
def test_results_copied_to_another_results_dir_simulate_nothing(study):
    run("cp", "-r", study.results, study.folder / "again")
    assert not study.planned("--config", "results_dir=again") & SIMULATING

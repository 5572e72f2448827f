"""The real workflow on a tiny study: its outputs, and what each change reruns."""

import base64
import re
import shutil

import pandas as pd
import pytest
from PIL import Image

import mtlength
from studies import GRID_TABLES, ROOT, SUMMARY, TINY, Study, assert_same_tables, run


def test_every_figure_is_drawn_and_every_job_logged(finished):
    numbers = ["01", "02", "03a", "03b", "04", "05", "06", "06", "07", "08", "09", "10", "11"]
    for suffix in ("pdf", "png"):
        names = sorted(finished.ages(f"figures/*.{suffix}"))
        assert [name[3 : name.index("_")] for name in names] == numbers
    for path in finished.results.glob("figures/*.png"):
        assert Image.open(path).width >= 1600
    jobs = int(re.search(r"total +(\d+)", finished.output)[1])
    assert len(finished.ages("logs/*.log")) == jobs - 1  # `all` runs nothing
    assert "had not reached steady state" in finished.output


def test_the_tables_are_what_the_library_gives(finished):
    model = mtlength.calibrate(mtlength.load_config(TINY), 0.01)
    result = mtlength.simulate(model, total_tubulin=400, trajectories=2)
    for name in (*GRID_TABLES, "zero_length"):
        rows = finished.table(name).query("gamma == 0.01 and total_tubulin == 400")
        pd.testing.assert_frame_equal(rows.reset_index(drop=True), getattr(result, name))
    assert len(finished.table("replicates")) == 2 * 2 * 4
    assert finished.table("baseline")["total_tubulin"].tolist() == [220, 220]
    assert finished.table("calibration")["rescue_rate_plus"][1] == model.rescue_rate_plus
    theory = finished.table("steady_state").iloc[-1]
    assert theory["stationary_sd"] == mtlength.stationary_state(model, total_tubulin=400).sd_length


def test_a_quick_cell_is_told_that_its_step_and_sampling_are_coarse(finished, fresh):
    plus = {"max_growth_speed": 30, "growth_speed": 20, "growth_duration": 0.1, "shrink_speed": 35}
    fresh.configure(measured={"plus": plus, "minus": None, "mean_length": 4})
    said = fresh.snakemake(SUMMARY).stderr
    for warning in ("a time step of 1 s can bias", "sample_interval under"):
        assert warning in said
    assert "can bias" not in finished.output


def test_a_second_run_does_nothing(study):
    before = study.ages("**/*")
    assert "Nothing to be done" in study.snakemake().stderr
    assert study.ages("**/*") == before


def test_numbers_do_not_depend_on_cores_shards_order_or_other_points(finished, fresh):
    fresh.configure(
        simulation={"shard_size": 3}, grid={"gamma": [0.01, 0], "total_tubulin": [400, 300, 150]}
    )
    fresh.snakemake(SUMMARY, cores=1)
    assert len(fresh.ages("shards/*")) == 2 * 4 * 2
    for name in GRID_TABLES:
        ours = fresh.table(name).query("total_tubulin != 300").reset_index(drop=True)
        pd.testing.assert_frame_equal(ours, finished.table(name), check_exact=True)


def test_adding_a_gamma_simulates_only_it_and_removing_it_leaves_no_trace(finished, study):
    before = study.ages("shards/*")
    study.configure(grid={"gamma": [0, 0.01, 0.1 + 0.2]})
    study.snakemake()
    (added,) = study.ages("shards/*").items() - before.items()
    assert added[0].startswith("grid-gamma_0.3-")
    assert len(study.ages("figures/*gamma_0.3.p*")) == 2

    study.configure(grid={"gamma": [0, 0.01]})
    assert "simulate" not in study.planned()
    study.snakemake(SUMMARY)
    assert not study.ages("figures/*gamma_0.3*")
    assert not study.ages("figures/fig08*")  # outdated, though it was not asked for
    assert_same_tables(study, finished)
    assert added[0] in study.mtlength("prune").stdout
    assert added[0] in study.ages("shards/*")
    study.mtlength("prune", "--delete")
    assert study.ages("shards/*") == before


def test_a_change_is_noticed_without_snakemakes_records(finished, study):
    shutil.rmtree(study.folder / ".snakemake")
    (study.results / "figures/mine.png").touch()
    study.snakemake(SUMMARY, "--config", "simulation={replicates: 5}", "grid={gamma: [0, 1e-2]}")
    assert set(study.table("summary")["replicates"]) == {5}
    first_four = study.table("replicates").query("replicate < 4").reset_index(drop=True)
    pd.testing.assert_frame_equal(first_four, finished.table("replicates"), check_exact=True)
    assert (study.results / "figures/mine.png").exists()


def test_a_removed_section_takes_its_results_with_it(study):
    study.configure(perturbations={"gamma": {"values": [0.1]}})
    study.snakemake()
    assert len(study.ages("*/*perturbations.p*")) == 3
    study.configure(perturbations=None)
    assert "Deleted as out of date" in study.snakemake().stderr
    assert not study.ages("*/*perturbations.p*")


def test_a_step_run_by_hand_with_another_config_is_not_taken_for_current(study):
    (study.folder / "other.yaml").write_text("unregulated: {rescue_rate: 2}")
    steps = study.mtlength("steps", "other.yaml").stdout.split()
    for name in (next(name for name in steps if name.startswith("unregulated")), "example_tables"):
        study.mtlength("step", name, "other.yaml")
    assert "example_tables" in study.planned("results/tables/example_positions.parquet")


def test_files_that_it_did_not_make_are_left_alone(fresh):
    mine = ["tables/power.parquet", "settings/config-lab.json", "settings/x.stamp"]
    for name in mine:
        (fresh.folder / "1.10" / name).parent.mkdir(parents=True, exist_ok=True)
        (fresh.folder / "1.10" / name).write_text("mine")
    fresh.snakemake("1.10/tables/calibration.parquet", "--config", "results_dir=1.10")
    assert [(fresh.folder / "1.10" / name).read_text() for name in mine] == ["mine"] * 3


@pytest.mark.parametrize(
    ("file", "reruns", "spares"),
    [
        ("figures/titration.py", {"draw_titration"}, {"simulate", "grid_tables", "draw_examples"}),
        ("figures/style.py", {"draw_titration", "draw_schematics"}, {"simulate", "grid_tables"}),
        ("tables/rows.py", {"grid_tables", "draw_titration"}, {"simulate", "theory_tables"}),
        ("engines/fixed_step.py", {"simulate", "draw_titration"}, {"calibrate", "theory_tables"}),
        ("engines/modes.py", {"simulate", "grid_tables"}, {"calibrate", "draw_schematics"}),
        ("calibration/paper.py", {"calibrate", "simulate", "theory_tables"}, {"draw_schematics"}),
    ],
)
def test_an_edit_reruns_what_it_touches(study, file, reruns, spares):
    for name in ("workflow", "envs"):
        shutil.copytree(ROOT / name, study.folder / name, dirs_exist_ok=True)
    shutil.copyfile(ROOT / "Snakefile", study.folder / "Snakefile")
    assert study.planned() == set()
    with (study.folder / "workflow/lib/mtlength" / file).open("a") as source:
        source.write("\nEDITED = True\n")
    planned = study.planned()
    assert reruns <= planned
    assert not spares & planned


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--config", "simulation={replicats: 3}"], "Did you mean simulation.replicates"),
        (["--config", "grid={gamma: [0,005]}"], "0,005"),
        (["--config", "results_dir=config.yaml/out"], "not a folder"),
        (["--configfile", "twice.yaml"], "seed is given twice"),
        (["--report", "old.html", "--config", "seed=9"], "out of date"),
        (["results/shards/other.npz"], "no step is called other"),
    ],
)
def test_bad_input_stops_it_before_any_job(study, arguments, message):
    (study.folder / "twice.yaml").write_text("seed: 1\nseed: 2\n")
    before = study.ages("**/*")
    said = study.snakemake(*arguments, succeeds=False).stderr
    assert message in said
    assert "Traceback" not in said
    assert 'File "' not in said
    assert study.ages("**/*") == before


def test_a_config_saved_by_windows(study):
    config = study.folder / "config.yaml"
    config.write_bytes(config.read_text().replace("\n", "\r\n").encode("utf-16"))
    (study.folder / "same.yaml").write_bytes(b"\xef\xbb\xbfgrid:\r\n  gamma: ['0', 1e-2, 0]\r\n")
    assert study.planned("--configfile", "same.yaml") == set()

    (study.folder / "more.yaml").write_bytes("simulation: {replicates: 5} # µ".encode("utf-16"))
    dry_run = (ROOT / "run", "snakemake", "-n", "--configfile", "same.yaml")
    assert "Nothing to be done" in run(*dry_run, cwd=study.folder).stdout
    assert "rule simulate" in run(*dry_run, "more.yaml", cwd=study.folder).stdout


@pytest.mark.parametrize(
    "sections",
    [
        {
            "measured": {"minus": None},
            "simulation": {"engine": "event", "at_zero_length": "wait", "replicates": 1},
            "cell": {"microtubules": 1, "total_tubulin": 60, "tubulin_recycle_time": 0},
            "grid": {"gamma": 0.02, "total_tubulin": 60},
            "trajectories": {"total_tubulin": []},
            "convergence": {"replicates": 1},
        },
        {"grid": {"gamma": {"start": 0, "stop": 0.07, "step": 0.01}}},
    ],
    ids=["one of everything", "eight gammas"],
)
def test_other_shapes_of_study(fresh, sections):
    fresh.configure(**sections, perturbations={"shrink_speed": {"factors": [1, 2]}})
    fresh.snakemake()
    gammas = fresh.table("calibration")["gamma"]
    assert len(fresh.ages("figures/fig06*.png")) == len(gammas)
    assert not any("Warning" in log.read_text() for log in fresh.results.glob("logs/*"))
    sweep = fresh.table("perturbations")
    assert sweep["value"].tolist() == [6, 12] * len(gammas)
    unchanged = sweep.query("factor == 1")["mean_length"].tolist()
    assert unchanged == fresh.table("baseline")["mean_length"].tolist()


def test_the_report_has_every_figure_and_needs_no_network(study):
    study.snakemake("--report", "report.html")
    report = (study.folder / "report.html").read_text()
    for path in [*study.results.glob("figures/*.png"), study.results / "pages/summary.html"]:
        assert base64.b64encode(path.read_bytes()).decode() in report, path.name
    for caption in ("five things that an end can do", "Tubulin titration with the calibration"):
        assert caption in report
    assert not re.search(r"<(script|link|img)[^>]+(src|href)=\"https?:", report)


def test_a_million_replicates_make_a_small_dag(tmp_path):
    study = Study.create(tmp_path)
    (tmp_path / "config.yaml").write_text("simulation: {engine: event, replicates: 10000}")
    listing = study.snakemake("--dry-run").stdout
    assert int(re.search(r"simulate +(\d+)", listing)[1]) == 3 * 17 + 2
    assert not study.results.exists()

"""The real workflow on a tiny study: its outputs and its refusals."""

import base64
import re
import shutil

import pandas as pd
import pytest
from PIL import Image

import mtlength
from studies import GRID_TABLES, ROOT, SUMMARY, TINY, Study, run


@pytest.mark.both_snakemakes
def test_every_figure_is_drawn_and_every_job_logged(finished):
    numbers = ["01", "02", "03a", "03b", "04", "05", "06", "06", "07", "08", "09", "10", "11"]
    for suffix in ("pdf", "png"):
        names = sorted(finished.ages(f"figures/*.{suffix}"))
        assert [name[3 : name.index("_")] for name in names] == numbers
    for path in finished.results.glob("figures/*.png"):
        assert Image.open(path).width >= 1600
    jobs = int(re.search(r"total +(\d+)", finished.output)[1])
    assert len(finished.ages("logs/*.log")) == jobs - 1  # `all` runs nothing


def test_warnings_are_printed_and_kept(finished):
    drifting = finished.table("summary")["drifting"].sum()
    warning = f"{drifting} point(s) in tables/summary.parquet had not reached steady state"
    assert warning in finished.output
    assert warning in finished.table("warnings")["finding"][0]
    assert warning in (finished.results / "pages/summary.html").read_text()


@pytest.mark.both_snakemakes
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


@pytest.mark.slow
def test_a_quick_cell_is_told_that_its_step_and_sampling_are_coarse(finished, fresh):
    plus = {"max_growth_speed": 30, "growth_speed": 20, "growth_duration": 0.1, "shrink_speed": 35}
    fresh.configure(measured={"plus": plus, "minus": None, "mean_length": 4})
    said = fresh.snakemake("results/tables/warnings.parquet").stderr
    for warning in ("a time step of 1 s can bias", "sample_interval under"):
        assert warning in said
        assert fresh.table("warnings")["finding"].str.contains(warning).any()
    assert "can bias" not in finished.output


@pytest.mark.slow
def test_numbers_do_not_depend_on_cores_shards_order_or_other_points(finished, fresh):
    fresh.configure(
        simulation={"shard_size": 3}, grid={"gamma": [0.01, 0], "total_tubulin": [400, 300, 150]}
    )
    fresh.snakemake(SUMMARY, cores=1)
    assert len(fresh.ages("shards/*")) == 2 * 4 * 2
    for name in GRID_TABLES:
        ours = fresh.table(name).query("total_tubulin != 300").reset_index(drop=True)
        pd.testing.assert_frame_equal(ours, finished.table(name), check_exact=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--config", "simulation={replicats: 3}"], "Did you mean simulation.replicates"),
        (["--config", "grid={gamma: [0,005]}"], "0,005"),
        (["-n", "--config", "results_dir=config.yaml/out"], "not a folder"),
        (["--configfile", "twice.yaml"], "seed is given twice"),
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


@pytest.mark.slow
def test_a_figure_is_added_with_one_rule_and_one_script(checkout):
    """The example in the docs."""
    page = (ROOT / "docs/development/workflow.md").read_text().partition("## Adding a figure")[2]
    rule, script = re.findall(r"```python\n(.*?)```", page, re.DOTALL)[:2]
    rules, anchor = checkout.folder / "workflow/rules/figures.smk", "# The page shows each figure"
    rules.write_text(rules.read_text().replace(anchor, f"{rule}\n\n{anchor}"))
    (checkout.folder / "workflow/scripts/figures/speed.py").write_text(script)
    (checkout.folder / "workflow/report/fig30_speed.rst").write_text("My own caption.")
    assert "3 of 3 steps" in checkout.snakemake().stderr
    assert "My own caption." in (checkout.results / "pages/summary.html").read_text()
    assert len(checkout.ages("figures/fig30_speed.p*")) == 2


@pytest.mark.slow
def test_a_config_saved_by_windows(study):
    config = study.folder / "config.yaml"
    config.write_bytes(config.read_text().replace("\n", "\r\n").encode("utf-16"))
    (study.folder / "same.yaml").write_bytes(b"\xef\xbb\xbfgrid:\r\n  gamma: ['0', 1e-2, 0]\r\n")
    assert study.planned("--configfile", "same.yaml") == set()

    (study.folder / "more.yaml").write_bytes("simulation: {replicates: 5} # µ".encode("utf-16"))
    dry_run = (ROOT / "run", "snakemake", "-n", "--configfile", "same.yaml")
    assert "Nothing to be done" in run(*dry_run, cwd=study.folder).stdout
    assert "rule simulate" in run(*dry_run, "more.yaml", cwd=study.folder).stdout


@pytest.mark.slow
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
def test_other_shapes_of_study_run_and_never_import_the_lab(checkout, lend_engines, sections):
    lend_engines(checkout)
    checkout.rewrite("workflow/lib/mtlength_lab/__init__.py", after="raise SystemExit(1)")
    shutil.rmtree(checkout.results)
    sweeps = {"shrink_speed": {"factors": [1, 2]}}
    checkout.configure(**sections, perturbations=sweeps, data={"lengths": None})
    checkout.snakemake()
    gammas = checkout.table("calibration")["gamma"]
    assert len(checkout.ages("figures/fig06*.png")) == len(gammas)
    assert not any("Warning" in log.read_text() for log in checkout.results.glob("logs/*"))
    sweep = checkout.table("perturbations")
    assert sweep["value"].tolist() == [6, 12] * len(gammas)
    unchanged = sweep.query("factor == 1")["mean_length"].tolist()
    assert unchanged == checkout.table("baseline")["mean_length"].tolist()


@pytest.mark.both_snakemakes
@pytest.mark.slow
def test_the_report_has_every_figure_and_needs_no_network(study):
    study.snakemake("--report", "report.html")
    report = (study.folder / "report.html").read_text()
    for path in [*study.results.glob("figures/*.png"), study.results / "pages/summary.html"]:
        assert base64.b64encode(path.read_bytes()).decode() in report, path.name
    for caption in ("five things that an end can do", "Tubulin titration with the calibration"):
        assert caption in report
    assert not re.search(r"<(script|link|img)[^>]+(src|href)=\"https?:", report)


@pytest.mark.slow
def test_a_million_replicates_make_a_small_dag(tmp_path):
    study = Study.create(tmp_path)
    (tmp_path / "config.yaml").write_text("simulation: {engine: event, replicates: 10000}")
    listing = study.snakemake("--dry-run").stdout
    assert int(re.search(r"simulate +(\d+)", listing)[1]) == 3 * 17 + 2
    assert not study.results.exists()

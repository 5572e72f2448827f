"""The same config and seed go on giving the numbers that were released."""

import shutil

import pandas as pd
import pytest
import yaml

import mtlength
from mtlength.storage.catalogue import TABLES
from mtlength.storage.parquet import read_metadata, read_table
from mtlength_lab.tables.catalogue import LAB_TABLES
from released_numbers import COLUMNS, REPLICATES, TINY_STUDY
from studies import ROOT, Study


@pytest.mark.parametrize(("settings", "gamma", "tubulin", "expected"), REPLICATES)
def test_the_library(settings, gamma, tubulin, expected):
    model = mtlength.calibrate(mtlength.load_config(settings), gamma)
    rows = mtlength.simulate(model, total_tubulin=tubulin, replicates=2).replicates
    assert rows[COLUMNS].iloc[1].tolist() == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("table", TINY_STUDY)
def test_the_workflow(finished, table):
    query, column, expected = TINY_STUDY[table]
    assert finished.table(table).query(query)[column].tolist() == pytest.approx(expected, rel=1e-9)


RELEASE_0_2 = ROOT / "tests/format_1/study_0_2"
RELEASE_0_3 = ROOT / "tests/format_1/study_0_3"
STUDY_AND_FIT = pytest.mark.parametrize(
    ("folder", "flags"), [("results", ()), ("fitted", ("--configfile", "fit.yaml"))]
)


@pytest.mark.parametrize(("release", "count"), [(RELEASE_0_2, 41), (RELEASE_0_3, 47)])
def test_released_tables_open_whole_and_their_config_loads(release, count, monkeypatch):
    monkeypatch.chdir(release)  # where the data's files are
    paths = list(release.glob("*/tables/*.parquet"))
    assert len(paths) == count
    configs = {}
    for path in paths:
        rows, about = read_table(path)
        assert len(rows) == read_metadata(path)["rows"]
        assert set(rows.columns) <= set((TABLES | LAB_TABLES)[path.stem].columns)
        assert configs.setdefault(path.parent, about["config"]) == about["config"]
    for config in configs.values():
        assert mtlength.load_config(config).model_dump(mode="json") == config


def remade(study, release, folder, flags):
    """Each released table's path, with that of the same table as today's code makes it."""
    names = [path.relative_to(release) for path in release.glob(f"{folder}/tables/*")]
    study.snakemake(*names, *flags)
    return [(release / name, study.folder / name) for name in names]


def assert_as_released(rows, released, **options):
    """A table may gain columns, the ledger claims, and the inputs the config's changes."""
    if "citation" in released:
        rows = rows[~rows["key"].str.match("perturbations|interventions")]
    if options.get("obj") == "warnings.parquet":  # whose advice now serves all tables at once
        rows, released = (
            x.replace(r"(?<=`drifting`\.).*", "", regex=True) for x in (rows, released)
        )
    if "claim" in released:
        rows = rows[rows["number"].isin(released["number"])]
    pd.testing.assert_frame_equal(rows[released.columns], released, **options)


def as_released(path):
    """Without the fit's wording, and what a verdict from shape alone adds or alters."""
    rows = pd.read_parquet(path)
    if path.stem in ("fit", "mechanisms"):
        rows = rows[~rows["parameter"].str.endswith("_over_speed")].reset_index(drop=True)
        return rows.drop(columns=["note", "log_likelihood", "delta_aic"], errors="ignore")
    if path.stem == "theory_distributions":  # which now has the levels between these too
        levels = pd.read_parquet(RELEASE_0_2 / "results/tables" / path.name)["total_tubulin"]
        return rows[rows["total_tubulin"].isin(levels)].reset_index(drop=True)
    return (
        rows.query("topic in ('Mean length', 'Data')").reset_index(drop=True)
        if path.stem == "verdict"
        else rows
    )


@pytest.mark.slow
@STUDY_AND_FIT
def test_a_study_of_release_0_2_gives_its_tables_again(tmp_path, folder, flags):
    study = Study(shutil.copytree(RELEASE_0_2, tmp_path / "old"))
    for path, again in remade(study, RELEASE_0_2, folder, flags):
        assert read_metadata(again)["source_hash"] != read_metadata(path)["source_hash"]
        # The last digits of a solver's results vary by machine.
        # The fits of the mechanisms also differ from that release's, by up to 2e-5.
        rtol = 1e-4 if path.stem in ("mechanisms", "mechanism_densities") else 1e-5
        assert_as_released(as_released(again), as_released(path), rtol=rtol, obj=path.name)


def on_any_machine(path):
    """Without what is simulated under severing, which magnifies a processor's last digits."""
    rows = pd.read_parquet(path)
    if path.stem in ("fit_calibration", "fit_perturbations"):
        return rows.query("gamma > 0")
    if path.stem == "predictions":
        rows.loc[rows["mechanism"] == "severing", ["simulated", "simulated_se"]] = 0
    if path.stem == "verdict":  # which has gained this caution
        return rows.query("topic != 'Other causes'").reset_index(drop=True)
    return rows


@pytest.mark.slow
@STUDY_AND_FIT
def test_release_0_3_gives_its_tables_again_from_its_config_and_the_recorded_one(
    tmp_path, folder, flags
):
    """A cell unlike the fly's, with values from a preset, with units, and left to the data."""
    without_tables = shutil.ignore_patterns("*.parquet")
    study = Study(shutil.copytree(RELEASE_0_3, tmp_path / "old", ignore=without_tables))
    recorded = read_metadata(next(RELEASE_0_3.glob(f"{folder}/tables/*")))["config"]

    def compare(flags):
        for path, again in remade(study, RELEASE_0_3, folder, flags):
            assert read_metadata(again)["config"] == recorded
            rows, released = on_any_machine(again), on_any_machine(path)
            if folder == "results" and "gamma" in rows:  # that release replaced the rescue rate
                rows, released = (at_gamma(each, 0) for each in (rows, released))
            assert_as_released(rows, released, rtol=1e-5, obj=path.name)

    compare(flags)
    (study.folder / "config.yaml").write_text(yaml.safe_dump(recorded))
    compare(())


def at_gamma(rows, gamma):
    return rows[rows["gamma"] == gamma].reset_index(drop=True)


@pytest.mark.slow
def test_its_mean_length_in_place_of_the_rescue_rate_gives_release_0_3_at_other_gammas(tmp_path):
    study = Study(shutil.copytree(RELEASE_0_3, tmp_path / "old"))
    length = study.table("inputs").set_index("key")["value"]["measured.mean_length"]
    study.configure(measured={"mean_length": float(length)})
    names = [f"results/tables/{name}.parquet" for name in ("calibration", "summary", "turnover")]
    study.snakemake(*names)
    for name in names:
        tables = (pd.read_parquet(each / name) for each in (study.folder, RELEASE_0_3))
        assert_as_released(*(at_gamma(rows, 0.1) for rows in tables), rtol=1e-5, obj=name)


@pytest.mark.slow
@pytest.mark.both_snakemakes
def test_a_fit_of_release_0_3_is_made_again_from_a_workbook_and_drawn(tmp_path):
    study = Study(shutil.copytree(RELEASE_0_3, tmp_path / "old"))
    pd.read_csv(study.folder / "lengths.csv").to_excel(study.folder / "lengths.xlsx", index=False)
    config = study.folder / "fit.yaml"
    config.write_text(config.read_text().replace("lengths.csv", "lengths.xlsx"))
    study.snakemake("fit", "--configfile", "fit.yaml")
    for name in ("fit", "mechanisms", "predictions"):
        tables = (each / f"fitted/tables/{name}.parquet" for each in (study.folder, RELEASE_0_3))
        assert_as_released(*map(on_any_machine, tables), rtol=1e-4)
    assert "lengths.xlsx" in (study.folder / "fitted/pages/verdict.html").read_text()


@pytest.mark.slow
def test_the_rules_of_release_0_2_are_still_targets(study):
    shutil.rmtree(study.results / "figures")
    names = ("steady_state", "distributions", "titration", "time_step", "theory")
    own = 'rule mine:\n input: rules.titration_figure.output\n output: "x"\n shell: "cp {input} ."'
    study.rewrite("Snakefile", after=own)
    targets = ("mine", "dashboard_figures", *(f"{name}_figure" for name in names))
    listing = study.snakemake(*targets, "--dry-run", "--printshellcmds").stdout
    assert "rule grid_figures" in listing and "rule approximation_figures" in listing
    assert "cp results/figures/fig08_titration.pdf results/figures/fig08_titration.png ." in listing


def test_a_figure_script_of_release_0_2_finds_its_style():
    from mtflow import style

    assert {"panels", "gamma_label", "TUBULIN", "LABELS", "save_figures"} <= set(vars(style))

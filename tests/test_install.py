"""The package as a user installs it: outside the checkout, with only what it declares."""

import os
import shutil
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import mtlength
from comparing import SIGMAS
from fitting import typical
from studies import ROOT, TINY, Study, assert_same_tables, can_run, run

pytestmark = pytest.mark.slow


def test_a_read_only_install_runs_a_study_anywhere(finished, browser, tmp_path):
    run(sys.executable, "-m", "venv", environment := tmp_path / "environment")
    outside = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    outside |= {"PATH": f"{environment}/bin:/usr/bin:/bin", "XDG_CACHE_HOME": str(tmp_path)}
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    install = (environment / "bin/pip", "install", "--quiet")
    run(*install, wheel, "--constraint", ROOT / "envs/requirements.lock")

    # An install from git has the same files, so what follows holds for it too.
    run(*install, f"git+{ROOT.as_uri()}", "--no-deps", "--no-compile", "--target", tmp_path / "git")
    from_git = {str(path.relative_to(tmp_path / "git")) for path in tmp_path.glob("git/**/*")}
    assert set(zipfile.ZipFile(wheel).namelist()) <= from_git

    def installed(*command, folder=tmp_path):
        # Permissions mean nothing to root, so the install is mounted read-only.
        locked = 'mount --bind -o ro "$0" "$0" && ! touch "$0/x" 2>/dev/null && exec "$@"'
        private = ("unshare", "--map-root-user", "--mount")
        assert can_run(*private, "true"), "a read-only install needs Linux mount namespaces"
        return run(*private, "sh", "-c", locked, environment, *command, cwd=folder, env=outside)

    where = installed("python", "-c", "import mtlength; print(mtlength.__file__)").stdout
    assert Path(where.strip()).is_relative_to(environment)
    assert installed("mtlength", "--version").stdout == f"mtlength {mtlength.__version__}\n"
    study = Study(tmp_path / "mes études" / "cellule n° 1")
    installed("mtlength", "init", study.folder)
    assert (study.folder / "config.yaml").read_text() == (ROOT / "config.yaml").read_text()
    shutil.copyfile(TINY, study.folder / "config.yaml")
    installed("snakemake", "--cores", "2", folder=study.folder)
    installed("snakemake", "--report", "report.html", folder=study.folder)
    assert_same_tables(study, finished)
    assert study.ages("figures/*").keys() == finished.ages("figures/*").keys()
    assert browser.open(study.results / "pages/summary.html").traces("lengths")

    shutil.copyfile(ROOT / "examples/dendrite.yaml", study.folder / "config.yaml")
    one_gamma = ("--config", "grid={gamma: [0.005]}")
    installed("snakemake", "--cores", "2", "neurite", *one_gamma, folder=study.folder)
    (dendrite,) = study.table("neurite", "results/dendrite").itertuples()
    assert abs(dendrite.film_comets - 14) < 0.03 * 14 + SIGMAS * dendrite.film_comets_se
    assert abs(dendrite.film_outward_share - 0.1) < SIGMAS * dendrite.film_outward_share_se

    pd.DataFrame({"L": typical(0, 200)}).to_csv(study.folder / "lengths.csv", index=False)
    fit = "{preset: none, data: {lengths: {file: lengths.csv, column: L, unit: um}}}"
    (study.folder / "config.yaml").write_text(fit)
    installed("snakemake", "--cores", "2", "fit", folder=study.folder)
    assert browser.open(study.results / "pages/verdict.html").texts(".supported b") == ["supported"]

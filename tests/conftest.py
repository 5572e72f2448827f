import os
import shutil

import pytest
from filelock import FileLock
from hypothesis import settings

import mtlength
from browser import chromium, firefox
from mtflow import finish_loading
from studies import FULL, ROOT, Study

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
finish_loading()


def pytest_configure():
    """The tests start hundreds of processes and keep every core busy. This saves a sixth."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_modifyitems(items):
    if FULL:
        return
    for item in items:
        if item.get_closest_marker("slow"):
            item.add_marker(pytest.mark.skip(reason="slow; set MTLENGTH_FULL_TESTS=1"))
    # Whole studies first, so that one worker neither waits for the other's nor ends on its own.
    items.sort(key=lambda item: not {"finished", "fresh"} & set(item.fixturenames))


@pytest.fixture(scope="session")
def config():
    return mtlength.load_config()


@pytest.fixture(scope="session")
def models(config):
    """The paper's three calibrations, by γ."""
    return {gamma: mtlength.calibrate(config, gamma) for gamma in config.grid.gamma}


@pytest.fixture(scope="session")
def finished(tmp_path_factory, worker_id):
    """The tiny study, run to the end. Leave it as it is; `study` is a copy to change."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared if worker_id == "master" else shared.parent
    folder, output = shared / "a study's café; $HOME", shared / "output.txt"
    with FileLock(shared / "lock"):
        if not output.exists():
            output.write_text(Study.create(folder).snakemake().stderr)
    study = Study(folder)
    study.output = output.read_text()
    return study


@pytest.fixture
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("downloads")) as running:
        yield running
        assert running.faults() == []


@pytest.fixture(params=[chromium, pytest.param(firefox, marks=pytest.mark.slow)])
def each_browser(request, tmp_path_factory):
    """In place of `browser`, to run a test in Firefox too."""
    with request.param(tmp_path_factory.mktemp("downloads")) as running:
        yield running
        assert running.faults() == []


@pytest.fixture
def study(finished, tmp_path):
    shutil.copytree(finished.folder, tmp_path / "study", symlinks=True)
    return Study(tmp_path / "study")


@pytest.fixture
def fresh(tmp_path):
    return Study.create(tmp_path / "fresh")


@pytest.fixture
def checkout(study):
    """The finished study, run by its own copy of the code."""
    for name in ("workflow", "envs"):
        shutil.copytree(ROOT / name, study.folder / name, dirs_exist_ok=True)
    shutil.copy2(ROOT / "Snakefile", study.folder / "Snakefile")
    return study

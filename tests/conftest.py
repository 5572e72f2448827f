import os
import shutil

import pytest
from filelock import FileLock
from hypothesis import settings
from numba.core.caching import UserProvidedCacheLocator

import mtlength
from browser import chromium, firefox
from mtflow import finish_loading
from mtlength.model.engines.jit import cache_folder, compile_lock
from studies import FULL, HOSTILE, ROOT, Study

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


def run_once(tmp_path_factory, worker_id, name, **sections):
    """The tiny study with these changes, run to the end by whichever worker asks first."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared if worker_id == "master" else shared.parent
    study, output = Study(shared / name), shared / f"{name}.txt"
    with FileLock(shared / f"{name}.lock"):
        if not output.exists():
            Study.create(study.folder)
            if sections:
                study.configure(**sections)
            output.write_text(study.snakemake(env=os.environ).stderr)  # a new process, as a user's
    study.output = output.read_text()
    return study


@pytest.fixture(scope="session")
def finished(tmp_path_factory, worker_id):
    """The tiny study, run to the end. Leave it as it is; `study` is a copy to change."""
    return run_once(tmp_path_factory, worker_id, "a study's café; $HOME")


@pytest.fixture(scope="session")
def experimented(tmp_path_factory, worker_id):
    """With sweeps, 3,001 samples of a brief pulse, ends that wait, and a wide range of tubulin."""
    pulse = [
        {"time": 12.005, "rescue_rate": {"factor": 0.5}, "shrink_speed_plus": {"value": 600}},
        {"time": 12.2, "shrink_speed_plus": {"factor": 1}},
        {"time": 20, "rescue_rate": {"factor": 1}},
    ]
    return run_once(
        tmp_path_factory,
        worker_id,
        "experimented",
        simulation={"engine": "event", "at_zero_length": "wait", "sample_interval": 0.01},
        grid={"total_tubulin": [60, 220, 4000]},
        trajectories={"replicates": 1},
        perturbations={
            "shrink_speed_plus": {"factors": [1, 2]},
            "microtubules": {"values": [2, 5]},
        },
        interventions={"control": [], HOSTILE: pulse},
    )


@pytest.fixture(scope="session")
def kept_chromium(tmp_path_factory):
    """Starting it takes longer than most tests do."""
    with chromium(tmp_path_factory.mktemp("downloads")) as running:
        yield running


@pytest.fixture
def browser(kept_chromium):
    yield kept_chromium
    faults = kept_chromium.faults()
    kept_chromium.reset()
    for path in kept_chromium.downloads.glob("*.csv"):
        path.unlink()
    assert faults == []


@pytest.fixture(params=["chromium", pytest.param("firefox", marks=pytest.mark.slow)])
def each_browser(request, tmp_path_factory):
    """In place of `browser`, to run a test in Firefox too."""
    if request.param == "chromium":
        yield request.getfixturevalue("browser")
        return
    with firefox(tmp_path_factory.mktemp("downloads")) as running:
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


@pytest.fixture
def lend_engines(tmp_path, monkeypatch):
    """Gives a copy of the code our compiled engines, which numba files under their path."""

    def lend(study):
        name, cache = UserProvidedCacheLocator.get_suitable_cache_subpath, tmp_path / "numba"
        ours, theirs = cache_folder(), cache / "mtlength" / cache_folder().name
        with compile_lock():
            for part in ("engines", "observables"):
                file = f"workflow/lib/mtlength/model/{part}/__init__.py"
                if (compiled := ours / name(ROOT / file)).exists():
                    shutil.copytree(compiled, theirs / name(study.folder / file))
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(cache))

    return lend

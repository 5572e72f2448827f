"""How `./run` builds its environment: by uv if it can, and always from the user's own index."""

import os
import shutil
import sys
import zipfile

import pytest

import install
from studies import ROOT, run


def test_uv_gets_the_settings_that_pip_would_use(tmp_path, monkeypatch):
    (tmp_path / "pip.conf").write_text(
        "[global]\nindex-url = file:///global\ntrusted-host = a.test\ncert = /file.pem\n"
        "[install]\nindex-url = file:///install?a=b\nfind-links =\n  /one\n  /two\n"
        "[download]\ntrusted-host = b.test\n"
    )
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "pip.conf"))
    monkeypatch.setenv("PIP_CERT", "/variable.pem")
    variables = install.uv_environment(install.pip_settings([sys.executable, "-m", "pip"]))
    assert {
        "UV_DEFAULT_INDEX": "file:///install?a=b",
        "UV_FIND_LINKS": "/one,/two",
        "UV_INSECURE_HOST": "a.test",
        "SSL_CERT_FILE": "/variable.pem",
    }.items() <= variables.items()


@pytest.mark.slow
@pytest.mark.parametrize("installer", ["uv", "pip"])
def test_packages_come_from_the_users_index_with_or_without_uv(tmp_path, monkeypatch, installer):
    index = tmp_path / "simple"
    (index / "only-here").mkdir(parents=True)
    with zipfile.ZipFile(index / "only-here/only_here-1-py3-none-any.whl", "w") as wheel:
        about = "only_here-1.dist-info"
        wheel.writestr(f"{about}/METADATA", "Metadata-Version: 2.1\nName: only-here\nVersion: 1\n")
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(f"{about}/RECORD", "")
    if installer == "uv":
        run(sys.executable, "-m", "pip", "download", install.UV, "--dest", index / "uv")
    for file in list(index.glob("*/*.whl")):
        file.with_name("index.html").write_text(f'<a href="{file.name}">{file.name}</a>')

    monkeypatch.setenv("PIP_INDEX_URL", index.as_uri())
    monkeypatch.setattr(install, "PACKAGES", [["only-here==1"]])
    install.install(tmp_path / "a venv")
    (record,) = tmp_path.glob("a venv/lib/*/site-packages/only_here-1.dist-info/INSTALLER")
    assert record.read_text().strip() == installer


def test_run_refuses_a_python_that_the_lock_does_not_serve(tmp_path):
    for name in ("run", "pyproject.toml", "envs/requirements.lock"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    python = tmp_path / "python3.14"
    python.write_text(
        f'#!/bin/sh\n"{sys.executable}" -c "import sys; sys.version_info = 3, 14; $2"'
    )
    python.chmod(0o755)
    said = run(tmp_path / "run", "true", env=os.environ | {"PYTHON": str(python)}, succeeds=False)
    assert "3.11 to 3.13" in said.stderr
    assert not (tmp_path / ".venv").exists()

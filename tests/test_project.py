"""What keeps the repository's parts in step with each other."""

import ast
import os
import re
import shutil
import sys
import tomllib
from importlib.metadata import version

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import mtlength
from mtflow.code_locations import PACKAGES, RULES, SCRIPTS
from mtflow.freshness.hashes import files_used
from mtlength.config.messages import key_paths
from mtlength.storage.catalogue import TABLES
from studies import BIN, ROOT, run

LIBRARY = PACKAGES["mtlength"]
LAYERS = ("model", "theory", "calibration", "measurements", "inference", "config", "storage")
RULE_TEXT = "".join(path.read_text() for path in RULES.iterdir())


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "fingerprints follow absolute imports only"
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_the_conda_file_and_the_package_agree_with_the_lock():
    lines = (ROOT / "envs/requirements.lock").read_text().splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    locked = {
        pin.name: str(pin.specifier).removeprefix("==")
        for pin in pins
        if not pin.marker or pin.marker.evaluate({"python_full_version": "3.11.0"})
    }
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = [Requirement(line) for line in project["dependencies"]]
    for requirement in needed + list(map(Requirement, project["optional-dependencies"]["dev"])):
        assert locked[canonicalize_name(requirement.name)] in requirement.specifier
    conda = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"][-1]["pip"]
    assert {(pin.name, str(pin.specifier)) for pin in map(Requirement, conda)} == {
        (each.name, f"=={locked[each.name]}") for each in needed
    }


def test_fingerprints_see_every_import():
    modules = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): path
        for package in PACKAGES.values()
        for path in package.rglob("*.py")
    }
    for path in (*modules.values(), *SCRIPTS.rglob("*.py")):
        imported = {modules[name] for name in imports_of(path) if name in modules}
        assert imported <= set(files_used(path)), path


def assert_none_imports(files, forbidden):
    files = {used for path in files for used in files_used(path)}
    assert files
    for path in files:
        assert not [name for name in imports_of(path) if name.startswith(tuple(forbidden))], path


def test_imports_point_one_way():
    assert_none_imports(LIBRARY.rglob("*.py"), ["mtflow", "snakemake", "matplotlib", "html"])
    for index, layer in enumerate(LAYERS):
        later = [f"mtlength.{name}" for name in (*LAYERS[index + 1 :], "api", "cli", "commands")]
        heavy = ["pandas", "pyarrow", "pydantic"] if index < 3 else []
        assert_none_imports(LIBRARY.glob(f"{layer}/**/*.py"), later + heavy)
    drawing = [*SCRIPTS.glob("figures/*.py"), *SCRIPTS.glob("pages/*.py")]
    modelling = ["numba", "mtlength.model.engines", "mtlength.theory", "mtlength.config"]
    assert_none_imports(drawing, modelling)
    computing = [*SCRIPTS.glob("tables/*.py"), *SCRIPTS.glob("wrappers/*.py")]
    assert_none_imports(computing, ["matplotlib", "snakemake"])


def test_every_figure_and_page_has_a_caption():
    drawn = re.findall(r'(?:figure|page)\(f?"(\w+?)(?:_gamma_.*)?"\)', RULE_TEXT)
    assert {*drawn, "workflow"} == {path.stem for path in (ROOT / "workflow/report").iterdir()}


def test_the_rule_graph_in_the_docs_is_the_workflows():
    printed = run(BIN / "snakemake", "--rulegraph", "mermaid-js", cwd=ROOT).stdout
    names = dict(re.findall(r"(id\d+)\[(\w+)\]", printed))
    edges = {(names[a], names[b]) for a, b in re.findall(r"(id\d+) --> (id\d+)", printed)}
    drawn = re.findall(r"(\w+) --> (.*)", (ROOT / "docs/workflow.md").read_text())
    assert {(a, b) for a, others in drawn for b in others.split(" & ")} == {
        edge for edge in edges if edge[1] != "all"
    }


def test_snakemake_is_capped_at_the_locked_minor_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    (needed,) = (
        each for each in map(Requirement, project["dependencies"]) if each.name == "snakemake"
    )
    major, minor, _ = map(int, version("snakemake").split("."))
    assert f"{major}.{minor + 1}" not in needed.specifier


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


def test_the_docs_name_every_key_and_table():
    config, tables = ((ROOT / f"docs/{page}.md").read_text() for page in ("config", "tables"))
    for key in key_paths(mtlength.Config):
        assert key.startswith("data.") or re.search(rf"[`.]{key.rpartition('.')[2]}[`.]", config), (
            key
        )
    for name in TABLES:
        assert f"`{name}`" in tables


def test_links_in_the_docs_lead_somewhere():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"

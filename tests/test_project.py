"""What keeps the repository's parts in step with each other."""

import ast
import re
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import mtlength
from mtlength.config.messages import key_paths
from mtlength.pipeline.fingerprint import PACKAGE, modules_used
from mtlength.pipeline.stages import plan_study
from mtlength.tables.catalogue import TABLES
from studies import ROOT

MODULES = [
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
    for path in PACKAGE.rglob("*.py")
    if not path.name.startswith("__")
]


def imports_of(module):
    tree = ast.parse(PACKAGE.joinpath(*module.split(".")).with_suffix(".py").read_text())
    for node in ast.walk(tree):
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
    for module in MODULES:
        imported = {name.removeprefix("mtlength.") for name in imports_of(module)}
        assert imported & set(MODULES) <= set(modules_used(module)), module


@pytest.mark.parametrize(
    ("layers", "forbidden"),
    [
        (
            ("parameters", "engines", "theory", "observables", "calibration", "simulation"),
            "pandas pyarrow matplotlib snakemake pydantic mtlength.tables mtlength.pipeline",
        ),
        (("figures", "pages"), "numba mtlength.engines mtlength.theory mtlength.config"),
        (("tables",), "matplotlib snakemake mtlength.figures"),
    ],
)
def test_imports_point_one_way(layers, forbidden):
    used = modules_used(*(module for module in MODULES if module.split(".")[0] in layers))
    for module in used:
        assert not [
            name for name in imports_of(module) if name.startswith(tuple(forbidden.split()))
        ]


def test_every_figure_and_page_has_a_caption():
    plan = plan_study(mtlength.load_config(ROOT / "examples/synthetic/config.yaml"))
    drawn = {
        re.sub(r"_gamma_.*|_page", "", step.name)
        for steps in plan.drawings.values()
        for step in steps
    }
    assert drawn | {"workflow"} == {path.stem for path in (ROOT / "workflow/report").iterdir()}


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

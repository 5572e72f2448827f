"""What keeps the repository's parts in step with each other."""

import ast
import re
import tomllib
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import mtlength
from mtflow.code_locations import HANDOVER, PACKAGES, RULES, SCRIPTS
from mtflow.freshness.hashes import files_used
from studies import ROOT

CORE, LAB, NEURITE = (PACKAGES[name] for name in ("mtlength", "mtlength_lab", "mtlength_neurite"))
CORE_LAYERS = ["model", "theory", "replicates", "calibration", "config", "storage", "prediction"]
LAB_LAYERS = [
    *("findings", "names", "cell_values", "synthetic", "statistics", "reading", "samples"),
    *("inspection", "kinetics", "lengths", "turnover", "titration", "fitting", "verdict"),
    *("tables", "predictions", "api", "commands"),
]
TOP_FLOOR = ["lab", "api", "commands", "cli"]
# Each may import only those before it, inside functions too.
LAYERS = [
    *(f"mtlength.{name}" for name in CORE_LAYERS),
    *(f"mtlength_lab.{name}" for name in LAB_LAYERS),
    "mtlength_neurite",
    *(f"mtlength.{name}" for name in TOP_FLOOR),
]
MODULES = {
    ".".join(path.relative_to(package.parent).with_suffix("").parts): path
    for package in PACKAGES.values()
    for path in package.rglob("*.py")
}
RULE_TEXT = "".join(path.read_text() for path in RULES.iterdir())


@cache
def imports_of(path):
    return list(_imports_of(path))


def _imports_of(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "fingerprints follow absolute imports only"
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_the_conda_files_and_the_package_agree_with_the_lock():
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
    pinned = {(each.name, f"=={locked[each.name]}") for each in needed}
    for_jobs = {pin for pin in pinned if not pin[0].startswith("snakemake")}
    for name, expected in (("environment", pinned), ("jobs", for_jobs)):
        conda = yaml.safe_load((ROOT / f"envs/{name}.yaml").read_text())["dependencies"][-1]["pip"]
        assert {(pin.name, str(pin.specifier)) for pin in map(Requirement, conda)} == expected


def test_the_citation_is_of_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == mtlength.__version__


def test_fingerprints_see_every_import():
    for path in (*MODULES.values(), *SCRIPTS.rglob("*.py")):
        imported = {MODULES[name] for name in imports_of(path) if name in MODULES}
        assert imported - {HANDOVER} <= set(files_used(path)), path


def assert_none_imports(files, forbidden):
    files = {used for path in files for used in files_used(path)}
    assert files
    for path in files:
        assert not [name for name in imports_of(path) if name.startswith(tuple(forbidden))], path


def test_there_is_no_circle_of_imports():
    """The sorter raises an error that lists one."""
    graph = {name: MODULES.keys() & set(imports_of(path)) for name, path in MODULES.items()}
    order = list(TopologicalSorter(graph).static_order())
    assert order.index("mtlength_lab.api") < order.index("mtlength.lab")  # imported in a function


def test_imports_point_one_way():
    library = [*CORE.rglob("*.py"), *LAB.rglob("*.py"), *NEURITE.glob("*.py")]
    assert_none_imports(library, ["mtflow", "figures", "snakemake", "matplotlib", "html"])
    for index, layer in enumerate(LAYERS):
        place = CORE.parent.joinpath(*layer.split("."))
        files = place.rglob("*.py") if place.is_dir() else [place.with_suffix(".py")]
        heavy = ["pandas", "pyarrow", "pydantic"] if index < 4 else []
        assert_none_imports(files, LAYERS[index + 1 :] + heavy)
    rooms = {f"mtlength_lab.{path.stem}" for path in LAB.glob("[a-z]*") if path.stem != "py"}
    assert rooms <= set(LAYERS)
    drawing = [*SCRIPTS.glob("figures/*.py"), *SCRIPTS.glob("pages/*.py")]
    modelling = ["numba", "mtlength.model.engines", "mtlength.theory", "mtlength.config"]
    assert_none_imports(drawing, modelling)
    computing = [*SCRIPTS.glob("tables/*.py"), *SCRIPTS.glob("wrappers/*.py")]
    assert_none_imports(computing, ["matplotlib", "snakemake"])


def test_the_core_names_the_lab_in_one_place():
    assert [path for path in CORE.rglob("*.py") if "mtlength_lab" in path.read_text()] == [HANDOVER]


def test_the_neurite_uses_only_the_core_which_does_not_use_it():
    assert_none_imports(NEURITE.glob("*.py"), [LAB.name])
    assert_none_imports(CORE.rglob("*.py"), [NEURITE.name])


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text()) for path in ROOT.glob("workflow/**/*.py"))
    names = Counter(node.name for tree in trees for node in tree.body if type(node) is ast.ClassDef)
    assert [name for name, count in names.items() if count > 1] == []


def test_every_figure_and_page_has_a_caption():
    drawn = re.findall(r'(?:page\(|(?="fig\d))"(\w+?)(?:_gamma_.*)?"', RULE_TEXT)
    assert {*drawn, "workflow"} == {path.stem for path in (ROOT / "workflow/report").iterdir()}


def test_the_range_of_snakemake_is_the_one_that_is_tried():
    """From the version in oldest_snakemake.sh, which reads it here, to that in the lock."""
    pyproject, lock = ((ROOT / x).read_text() for x in ("pyproject.toml", "envs/requirements.lock"))
    oldest, cap = re.search(r'"snakemake\[reports\]>=([\d.]+),<([\d.]+)"', pyproject).groups()
    major, minor = re.search(r"\nsnakemake==(\d+)\.(\d+)", lock).groups()
    assert cap == f"{major}.{int(minor) + 1}"
    assert f'min_version("{oldest}")' in (ROOT / "Snakefile").read_text()

"""Where the code is."""

import sys
from pathlib import Path

import mtlength.version

SCRIPTS = Path(__file__).parents[1]
RULES = SCRIPTS.parent / "rules"
_CORE = Path(mtlength.version.__file__).parent
PACKAGES = {
    "mtlength": _CORE,
    "mtlength_lab": _CORE.with_name("mtlength_lab"),
    "mtlength_neurite": _CORE.with_name("mtlength_neurite"),
    "mtflow": SCRIPTS / "mtflow",
    "figures": SCRIPTS / "figures",
}
HANDOVER = _CORE / "lab.py"  # which no result of the paper depends on


def all_sources() -> list[Path]:
    """In an order that is the same in a checkout and an installed package."""
    core = sorted(path for path in _CORE.rglob("*.py") if SCRIPTS not in path.parents)
    lab = sorted(PACKAGES["mtlength_lab"].rglob("*.py"))
    neurite = sorted(PACKAGES["mtlength_neurite"].rglob("*.py"))
    return [*core, *lab, *neurite, *sorted(RULES.glob("*.smk")), *sorted(SCRIPTS.rglob("*.py"))]


def require_own_code(workflow: Path) -> None:
    """One Python cannot hold two copies of mtlength, and would judge one's results by the other."""
    if workflow.resolve() != SCRIPTS.parent.resolve():
        sys.exit(
            f"Error: the rules are in {workflow}, but the mtlength in use is in {SCRIPTS.parent}. "
            f"Use one copy throughout, for example through {workflow.parent / 'run'}."
        )

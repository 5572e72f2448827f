"""The calibrations by their names in the config."""

from types import ModuleType

from mtlength.model.targets import Targets


def method_named(name: str) -> ModuleType:
    """A module with `check` and `calibrate`. Only the one asked for is loaded, as scipy is slow."""
    if name == "paper":
        from mtlength.calibration import paper

        return paper
    from mtlength.calibration import matched

    return matched


def calibration_warning(method: str, targets: Targets) -> str:
    """Why the targets will be missed by more than they are in the paper; or empty."""
    if method != "paper" or not targets.extensions:
        return ""
    return (
        "calibration.method: paper calibrates the paper's model and adds the extensions on top "
        f"({', '.join(targets.extensions)}), so the targets will be missed. To meet them, "
        "use calibration.method: matched."
    )

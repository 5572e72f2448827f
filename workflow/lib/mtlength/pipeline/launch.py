"""What the Snakefile needs: a checked plan, and a shell in which `mtlength` is this library."""

import os
import re
import shlex
import sys
from pathlib import Path
from typing import Any

from mtlength.config.document import parse_document
from mtlength.config.loading import load_config
from mtlength.errors import InputError
from mtlength.pipeline.fingerprint import PACKAGE
from mtlength.pipeline.plan import Plan
from mtlength.pipeline.stages import plan_study
from mtlength.pipeline.steps import Step


def plan_for(workflow: Any) -> Plan:
    """From config.yaml, then each --configfile, then --config. Exits on bad input.

    Snakemake has read these too, but its reader lets a repeated key or a decimal comma through.
    """
    given = workflow.config_settings
    try:
        for argument in given.config_args or ():
            key, _, value = argument.partition("=")
            if value.startswith(("{", "[")):
                parse_document(f"{key}: {value}", "--config")
        plan = plan_study(load_config(*_base_config(workflow), *given.configfiles, given.config))
        _check_folder(plan.folder)
        if plan.targets["fit"] and not Path(plan.steps["fit_tables"].stamp).exists():
            _check_data(plan)
    except InputError as error:
        sys.exit(f"Error: {error}")
    return plan


def _base_config(workflow: Any) -> list[Path]:
    candidates = (Path(workflow.basedir, "config.yaml"), Path("config.yaml"))
    return [path for path in candidates if path.exists()][:1]


def _check_folder(folder: Path) -> None:
    existing = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(
            f"results_dir is {folder}, but {existing} is not a folder that you can write to. "
            "Choose another."
        )


def _check_data(plan: Plan) -> None:
    from mtlength.data.estimates import estimate
    from mtlength.data.observations import read_observations
    from mtlength.inference.kinetics import measured_targets

    measured_targets(plan.config.targets, estimate(read_observations(plan.config.data)))


def fit_outputs(plan: Plan) -> list[str]:
    if not plan.targets["fit"]:
        sys.exit(
            "Error: the target `fit` needs measurements. Add to the config, for example:\n"
            "data: {lengths: {file: lengths.csv, column: Length, unit: um}}"
        )
    return plan.targets["fit"]


def newest_file(plan: Plan) -> Path:
    """An input that forces a rule to run. A missing stamp alone would not rebuild its table."""
    path = Path(".snakemake/mtlength", Path(plan.settings).stem)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    return path


def cores_of(workflow: Any) -> int:
    """On a cluster the profile says how many threads a job gets."""
    return 1 if workflow.non_local_exec else workflow.resource_settings.cores or 1


def shell_prefix(workflow: Any, plan: Plan) -> str:
    """Makes `mtlength` the code that was fingerprinted, whatever is on a job's PATH.

    It also sets $SETTINGS, the resolved config. As a rule's parameter, that would rerun every job
    on any change.
    """
    uses_conda = any(
        each.name == "CONDA" for each in workflow.deployment_settings.deployment_method
    )
    python = "python" if uses_conda else sys.executable
    library, python = shlex.quote(str(PACKAGE.parent)), shlex.quote(python)
    command = f'PYTHONPATH={library}"${{PYTHONPATH:+:$PYTHONPATH}}" {python} -P -m mtlength "$@"'
    settings = shlex.quote(plan.settings)
    return f"set -euo pipefail; SETTINGS={settings}; mtlength() {{ {command}; }}; "


def report_entry(step: Step) -> dict[str, Any]:
    """Where a figure or page goes in the report, and which file holds its caption."""
    stem = Path(step.file).stem
    caption = re.sub(r"_gamma_.*", "", stem)
    title = re.sub(r"^fig(\w+?)_", r"\1: ", stem).replace("_gamma_", ", γ = ").replace("_", " ")
    category, label = ("Figures", "Figure") if step.kind == "figure" else ("Tables", "Page")
    return {"caption": f"../report/{caption}.rst", "category": category, "labels": {label: title}}

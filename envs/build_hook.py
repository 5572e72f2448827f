"""Puts the workflow's files into the wheel. An editable install uses the checkout's own."""

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

WORKFLOW = (
    "Snakefile",
    "config.yaml",
    "envs/jobs.yaml",
    "workflow/profiles",
    "workflow/report",
    "workflow/rules",
    "workflow/scripts",
)


class IncludeWorkflow(BuildHookInterface):
    def initialize(self, version: str, build_data: dict) -> None:
        if version != "editable":
            build_data["force_include"] |= {path: f"mtlength/project/{path}" for path in WORKFLOW}

"""The front door to a study: its finding, plots to explore, and then all that it rests on."""

import re
from collections.abc import Sequence
from html import escape
from typing import Any

import pandas as pd
from plotly.offline import get_plotlyjs

from mtflow.jobs.result_files import save_page
from mtflow.pages import gallery, methods, neurite_section, predicted
from mtflow.pages.explorer import explorer
from mtflow.pages.finding import opening
from mtflow.pages.markup import asset, element, heading, link, names_in, page, paragraph, table
from mtflow.pages.simulation_methods import simulation_methods
from mtlength.model.observables.ensemble import Tagging
from mtlength.model.parameters import Protocol
from mtlength.prediction.names import TABLE_NAMES
from mtlength.storage import unsettled
from mtlength_neurite.layout import Neurite

_EXPERIMENTS = ("perturbations", "interventions")
_NOT_THE_FIT = (
    "This page is about the cell that the inputs below describe. The fit to your data is a "
    "separate page, verdict.html."
)
_NOT_THE_NEURITE = "Only the section “A neurite” has walls. The rest is about the cell with none."


def _to_paste(settings: unsettled.Settings) -> str:
    if not settings:
        return ""
    how = (
        "To settle the study, change these values in your config, or paste them into a new file "
        "and name that last after `--configfile`."
    )
    lines = element("pre", escape(unsettled.as_yaml(settings)), tabindex=0)
    return element("div", paragraph(how), lines, class_="remedy")


def compose(
    warnings: pd.DataFrame,
    inputs: pd.DataFrame,
    left_out: str,
    doubts: list[str],
    protocol: Protocol,
    longest_run: float,
    steps: dict[str, Any],
    recorded: list[str],
    tagging: Tagging,
    has_data: bool,
    pictures: list[str],
    captions: list[str],
    for_print: str,
    style_sheet: str,
    scripts: list[str],
    layout: Neurite | None,
    neurite_pictures: Sequence[str] = (),
    neurite_captions: Sequence[str] = (),
    **tables: pd.DataFrame,
) -> str:
    grid = tables["summary"].merge(tables["steady_state"], on=["gamma", "total_tubulin"])
    if layout:  # so that the list of warnings is whole
        found = tables["neurite_findings"].query("is_warning")[["topic", "finding"]]
        warnings = pd.concat([warnings, found.set_axis(warnings.columns, axis="columns")])
    is_assumed = inputs["source"] == "assumed"
    answers = [tables[x] for x in TABLE_NAMES if x in tables]
    has_treatments = bool(answers) and answers[0]["treatment"].nunique() > 1
    contents = {"treatments": "Treatments", "titrated": "Tubulin"} if has_treatments else {}
    contents |= {f"{x}-heading": x.capitalize() for x in _EXPERIMENTS if x in tables}
    contents |= {"neurite": "Neurite"} if layout else {}
    contents |= {"influence": "What it rests on"} if answers else {}
    contents |= {
        "warnings": f"Warnings ({len(warnings)})",
        "inputs": f"Inputs ({is_assumed.sum()} assumed)",
        "methods": "Methods",
        "figures": "Figures",
        "tables": "Tables",
    }
    runs = {name: tables[name] for name in tables if name != "neurite"}  # which has its own advice
    remedy = _to_paste(unsettled.remedy(runs, protocol, longest_run))
    said = simulation_methods(inputs, tables, protocol, tagging, has_data)
    cautions = [paragraph(text, topic) for topic, text in warnings.to_numpy()]
    unbroken = (
        re.sub(r" (?=µm|=)|(?<==) ", "\N{NO-BREAK SPACE}", x) for x in opening(grid, tables)
    )
    first = [
        element("div", *map(paragraph, unbroken), id="finding"),
        paragraph(_NOT_THE_FIT) if has_data else "",
        paragraph(_NOT_THE_NEURITE) if layout else "",
        element("nav", *(link(text, place) for place, text in contents.items())),
    ]
    if has_treatments:  # which are then the study's question
        section = predicted.treatment_section(tables["treatments"], tables["influence"], doubts)
        first = [*first[1:], *section, heading("What tubulin does", id="titrated"), first[0]]
    of_the_neurite = gallery.figures(neurite_pictures, neurite_captions, for_print)
    return page(
        f"How microtubule length responds to {'treatments and ' * has_treatments}tubulin",
        *first,
        element("noscript", paragraph("To move the plots, open this file in a web browser.")),
        *explorer(grid, tables, protocol.start, tagging, steps, remedy),
        *(neurite_section.section(tables, layout, of_the_neurite) if layout else ()),
        *(predicted.reliability(*answers) if answers else ()),
        heading("Warnings", id="warnings"),
        *(cautions or [paragraph("The run found nothing to warn of.")]),
        remedy,
        heading("Inputs", id="inputs"),
        paragraph(
            "Each value was typed in the config, taken from a preset, derived from the others, or "
            f"assumed. Shaded rows are assumed. {left_out}"
        ),
        table(
            inputs.assign(value=inputs["text"]), "key value unit source citation note", is_assumed
        ),
        heading("Methods", id="methods"),
        *methods.to_paste(said, *recorded),
        heading("Figures", id="figures"),
        paragraph(
            "Figures 1 to 10 follow those of Nelson, Rolls, Ciocanel and McKinley "
            "(arXiv:2310.13666), and are computed from the inputs above. Figure 6 is shown for the "
            "lowest, middle and highest γ."
        ),
        gallery.figures(pictures, captions, for_print),
        heading("Tables", id="tables"),
        *gallery.folded_tables(tables),
        element("script", get_plotlyjs()),
        *map(asset, scripts),
        style_sheet=style_sheet,
        names=names_in(*tables.values()),
    )


if __name__ == "__main__":
    save_page(compose)

# The target `uncertainty`: treatments, intervals from typed errors, and the influence of assumed
# values. It needs only the exact theory. With a preset, a treatment or an error it is part of `all`.

from mtlength.config.checks import why_unmeasured
from mtlength.prediction.names import TABLE_NAMES
from mtlength.prediction.question import is_wanted, question_of

QUESTION = question_of(SETTINGS)
PREDICTS = is_wanted(SETTINGS)
PREDICTION_COST = costs.of_the_question(QUESTION, SETTINGS)
PREDICTION_TABLES = {name: table(name) for name in TABLE_NAMES}
HAS_BANDS = bool(QUESTION.errors)
PREDICTION_FIGURES = [
    *["fig24_treatments"] * bool(QUESTION.treatments),
    *["fig25_titration_bands"] * HAS_BANDS,
    "fig26_influence",
]


rule uncertainty_tables:
    """Each treatment and the titration at each γ, with their limits and what they rest on."""
    output:
        new_tables(*PREDICTION_TABLES),
    log:
        LOGS / "uncertainty_tables.log",
    priority: 2
    localrule: PREDICTION_COST.is_trivial
    conda:
        ENVIRONMENT
    resources:
        **PREDICTION_COST.resources,
    params:
        question=QUESTION,
        refusal=why_unmeasured(SETTINGS),
    script:
        "../scripts/tables/uncertainty.py"


rule uncertainty_figures:
    """Figures 24 to 26: the treatments, the titration's bands and the assumed values."""
    input:
        **PREDICTION_TABLES,
    output:
        [figure(name) for name in PREDICTION_FIGURES],
    log:
        LOGS / "uncertainty_figures.log",
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    params:
        own_tubulin=SETTINGS.cell.total_tubulin,
        has_bands=HAS_BANDS,
    script:
        "../scripts/figures/uncertainty.py"


if not PREDICTS:

    rule uncertainty_page:
        """What the summary page of any other cell has to say of these."""
        input:
            **PREDICTION_TABLES,
            pictures=[picture(name) for name in PREDICTION_FIGURES],
            captions=[caption_of(name) for name in PREDICTION_FIGURES],
        output:
            page("uncertainty"),
        log:
            LOGS / "uncertainty_page.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            for_print=OUTPUTS.for_print,
        script:
            "../scripts/pages/uncertainty.py"

"""The page of each target."""

import pandas as pd

from mtlength.pages.markup import heading, page, paragraph, table

_MEANS = (
    "mean_length mean_length_se sd_length mean_growth_speed mean_growth_speed_se "
    "mean_growth_duration mean_growth_duration_se curve_half_time curve_half_time_se"
)


def summary(
    calibration: pd.DataFrame,
    baseline: pd.DataFrame,
    grid: pd.DataFrame,
    steady_state: pd.DataFrame,
) -> str:
    grid = grid.merge(steady_state, on=["gamma", "total_tubulin"])
    return page(
        "Summary",
        heading("Calibration"),
        table(
            calibration,
            "gamma method alpha rescue_rate_plus rescue_rate_minus catastrophe_rate_plus "
            "catastrophe_rate_minus half_saturation critical_length target_length "
            "target_growth_speed target_growth_duration",
        ),
        heading("Simulations at the cell's own tubulin"),
        table(baseline, f"gamma total_tubulin replicates {_MEANS} drifting", baseline["drifting"]),
        heading("Simulations and theory over the grid"),
        paragraph("Shaded rows had not reached steady state."),
        table(
            grid,
            f"gamma total_tubulin {_MEANS} stationary_length ode_length stable drifting "
            "suggested_burn_in suggested_duration",
            grid["drifting"],
        ),
    )


def validation(
    claims: pd.DataFrame, check: pd.DataFrame, skipped: str, sensitivity: pd.DataFrame | None = None
) -> str:
    blocks = [heading("The paper's claims")]
    if sensitivity is None:
        blocks.append(paragraph(skipped))
    else:
        tally = claims["verdict"].value_counts()
        claims = claims.assign(criterion=claims["criterion"].fillna(claims["note"]))
        blocks += [
            paragraph(
                "; ".join(f"{verdict}: {count}" for verdict, count in tally.items()).capitalize()
                + ". A claim holds if its whole 95 % interval meets the criterion, and does not "
                "if none of it does. The recycle time and the catastrophe floor are assumed, as "
                "the paper gives neither; the next table shows how much they matter."
            ),
            table(
                claims,
                "number section figure claim verdict measured lower upper criterion",
                claims["verdict"] == "does not hold",
            ),
            heading("The two values that the paper omits"),
            table(
                sensitivity.sort_values(
                    ["parameter", "gamma", "total_tubulin"],
                    ascending=[False, True, True],
                    kind="stable",
                ),
                f"parameter value unit gamma total_tubulin {_MEANS} drifting",
            ),
        ]
    return page(
        "Validation",
        *blocks,
        heading("Both calibrations, on fresh seeds"),
        paragraph("Shaded rows miss their target by more than 1 %."),
        table(
            check,
            "method gamma engine quantity unit target achieved achieved_se relative_error note",
            check["relative_error"].abs() > 0.01,
        ),
    )


def verdict(
    findings: pd.DataFrame,
    notes: pd.DataFrame,
    parameters: pd.DataFrame,
    estimates: pd.DataFrame,
    usage: pd.DataFrame,
) -> str:
    said = pd.concat([findings[findings["topic"] != "Data"], notes])
    return page(
        "Verdict",
        *(paragraph(finding, topic) for topic, finding in said.to_numpy()),
        heading("Parameters, with 95 % intervals"),
        table(parameters, "parameter estimate lower upper unit source note"),
        heading("Measurements, with 95 % intervals"),
        table(
            estimates,
            "quantity estimate lower upper unit count method flag",
            estimates["flag"] != "",
        ),
        heading("Rows read"),
        table(usage, "quantity file column rows_used rows_skipped reasons"),
    )


def proof(coverage: pd.DataFrame, power: pd.DataFrame) -> str:
    return page(
        "The fit on synthetic data",
        heading("How often the 95 % interval covers the truth"),
        table(coverage, "gamma parameter lengths data_sets rate lower upper"),
        heading("How often γ > 0 is detected"),
        paragraph("At γ = 0 these are false detections."),
        table(power, "gamma lengths data_sets rate lower upper"),
    )

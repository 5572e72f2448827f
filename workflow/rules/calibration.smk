rule calibrate:
    """One γ's parameters, found at the cell's own tubulin."""
    output:
        RESULTS / "calibrations/{name}.json",
    log:
        RESULTS / "logs/{name}.log",
    localrule: plan.config.calibration.method == "paper"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=plan.mem_mb,
        runtime=plan.runtime,
    shell:
        'mtlength step -- {wildcards.name:q} "$SETTINGS" > {log:q} 2>&1'

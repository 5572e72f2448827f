for step in plan.of_kind("figure") + plan.of_kind("page"):

    rule:
        name:
            step.name
        input:
            step.inputs,
            step.stamp,
        output:
            # The report shows a figure's PNG; its PDF lies beside it.
            step.outputs[:-1],
            report(step.outputs[-1], **launch.report_entry(step)),
        log:
            RESULTS / "logs" / f"{step.name}.log",
        localrule: True
        conda:
            ENVIRONMENT
        shell:
            "mtlength step -- {rule:q} {SETTINGS:q} > {log:q} 2>&1"

for job, steps in plan.drawings.items():

    rule:
        name:
            job
        input:
            sorted({path for step in steps for path in step.inputs}),
            [step.stamp for step in steps],
        output:
            # The report shows a figure's PNG; its PDF lies beside it.
            [path for step in steps for path in step.outputs[:-1]],
            [report(step.outputs[-1], **launch.report_entry(step)) for step in steps],
        log:
            RESULTS / "logs" / f"{job}.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            job=job,
        shell:
            'mtlength step {params.job} -- "$SETTINGS" > {log:q} 2>&1'

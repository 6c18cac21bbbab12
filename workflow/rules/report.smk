from clavr.diagnostics.comparison import plan as comparisons


report: "../report/workflow.rst"


COMPARING = dict(
    job="comparison",
    uses=["report.pdf"],
    needs=comparisons.comparison_inputs,
    extras=comparisons.name_others,
)
COMPARISON = RUN.diagnostic("comparison", when=lambda e: not comparisons.is_first(e), **COMPARING)
OVERVIEW = RUN.diagnostic(
    "comparison_overview",
    when=lambda e: comparisons.is_first(e) and len(RUN.experiments) > 1,
    **COMPARING,
)

for step in COMPARISON, OVERVIEW:

    rule:
        name:
            step.name
        input:
            step.inputs,
        output:
            report(
                directory("{experiment}/%s" % step.name),
                patterns=["{name}.csv", "{name}.png"],
                caption="../report/%s.rst" % step.name,
                category="Experiments",
                labels={"experiment": "{experiment}", "name": "{name}"},
            ),
            step.section,
        log:
            step.log,
        conda:
            ENVIRONMENT
        resources:
            mem_mb=600,
            runtime=10,
        params:
            recipe=step.recipe,
            job=step.command,
        shell:
            "{params.job}"


PAGE = RUN.diagnostic(
    "report", needs=comparisons.report_inputs, extras=comparisons.name_others, listed=False
)


rule report:
    """An experiment's page."""
    input:
        PAGE.inputs,
    output:
        report(
            "{experiment}/report.html",
            caption="../report/page.rst",
            category="Report",
            labels={"experiment": "{experiment}"},
        ),
    log:
        PAGE.log,
    conda:
        ENVIRONMENT
    resources:
        mem_mb=400,
        runtime=10,
    params:
        recipe=PAGE.recipe,
        job=PAGE.command,
    shell:
        "{params.job}"

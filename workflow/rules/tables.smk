from clavr.diagnostics.published import METHOD_SETTINGS
from clavr.diagnostics.tables_plan import table_inputs, window_state

TABLES = RUN.diagnostic("tables", uses=METHOD_SETTINGS, needs=table_inputs, extras=window_state)
CLAVR3_TABLES = RUN.diagnostic(
    "clavr3_tables",
    job="tables",
    uses=METHOD_SETTINGS,
    needs=table_inputs,
    when=lambda e: e.has_clavr3,
    extras=window_state,
)

for step, numbers, caption in [
    (TABLES, "123", "../report/tables.rst"),
    (CLAVR3_TABLES, "456", "../report/tables_clavr3.rst"),
]:

    rule:
        name:
            step.name
        input:
            step.inputs,
        output:
            [
                report(
                    "{experiment}/tables/table%s.csv" % number,
                    caption=caption,
                    category="Tables",
                    labels={"experiment": "{experiment}", "table": number},
                )
                for number in numbers
            ],
            step.section,
        log:
            step.log,
        conda:
            ENVIRONMENT
        resources:
            mem_mb=400,
            runtime=5,
        params:
            recipe=step.recipe,
            job=step.command,
        shell:
            "{params.job}"

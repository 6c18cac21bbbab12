from clavr.diagnostics.figures import plan as figure_plan

# A caption's file names its figure, and serves the page as well as `snakemake --report`.
CAPTIONS = Path(workflow.basedir, "workflow", "report")
PAPER_CAPTIONS = sorted(CAPTIONS.glob("figure[0-9]*.rst"))
EXTRA_CAPTIONS = sorted(CAPTIONS.glob("figure_*.rst"))

FIGURES = RUN.diagnostic(
    "figures",
    uses=["report.pdf"],
    needs=figure_plan.paper_inputs,
    extras=figure_plan.details(PAPER_CAPTIONS),
)
FIGURES_EXTRA = RUN.diagnostic(
    "figures_extra",
    uses=figure_plan.extra_settings,
    needs=figure_plan.extra_inputs,
    extras=figure_plan.details(EXTRA_CAPTIONS),
)

for step, captions in [(FIGURES, PAPER_CAPTIONS), (FIGURES_EXTRA, EXTRA_CAPTIONS)]:

    rule:
        name:
            step.name
        input:
            step.inputs,
        output:
            [
                report(
                    "{experiment}/figures/%s.png" % caption.stem.removeprefix("figure_"),
                    caption=f"../report/{caption.name}",
                    category="Figures",
                    labels={
                        "experiment": "{experiment}",
                        "figure": caption.stem.removeprefix("figure").strip("_"),
                    },
                )
                for caption in captions
            ],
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

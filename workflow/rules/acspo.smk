from clavr.diagnostics.figures import plan as figure_plan
from clavr.diagnostics.sst import plan as sst_plan

ACSPO_MATCHUPS = RUN.stage(
    "acspo_matchups",
    uses=["acspo.day_solar_zenith", "acspo.ice_fraction"],
    after=dict.fromkeys(["calibrate", "clavr1"], days.same_day),
    has=sst_plan.fit_days,
    ancillary=["sst"],
)
ACSPO_EQUATIONS = RUN.stage(
    "acspo_equations",
    uses=["acspo.sst_day", "acspo.sst_night", "acspo.fit_days", "start"],
    after={"acspo_matchups": sst_plan.fit_days},
    has=sst_plan.first_day,
)
ACSPO_HISTOGRAMS = RUN.stage(
    "acspo_histograms",
    uses=["acspo.bias_sst_range"],
    after={"calibrate": days.same_day, "acspo_equations": sst_plan.first_day},
    ancillary=METHODS["acspo"].ancillary,
)
ACSPO_BIASES = RUN.stage(
    "acspo_biases",
    uses=["acspo.bias_memory", "acspo.bias_days", "acspo.largest_bias"],
    after={
        "acspo_histograms": days.up_to(lambda settings: settings.acspo.bias_days),
        "acspo_equations": sst_plan.first_day,
    },
)
SST_STATISTICS = RUN.stage(
    "sst_statistics",
    uses=["methods"],
    after=sst_plan.earlier_stages,
    has=sst_plan.shared_days,
    ancillary=lambda s: METHODS["acspo"].ancillary if "acspo" in s.methods else ["sst"],
    ancillary_days=lambda settings: max(sst_plan.delays(settings), default=0),
)

for step in [ACSPO_MATCHUPS, ACSPO_EQUATIONS, ACSPO_HISTOGRAMS, ACSPO_BIASES, SST_STATISTICS]:

    rule:
        name:
            step.name
        input:
            step.inputs,
        output:
            step.output,
        log:
            step.log,
        conda:
            ENVIRONMENT
        resources:
            mem_mb=step.memory,
            runtime=step.minutes,
        params:
            recipe=step.recipe,
            job=step.command,
        shell:
            "{params.job}"


def sst_diagnostic(name, files, **description):
    """Declare a rule whose tables and figures each have a caption of the same name."""
    captions = [Path(workflow.basedir, "workflow", "report", f"{Path(f).stem}.rst") for f in files]
    extras = figure_plan.details(captions)
    step = RUN.diagnostic(name, job="sst_report", uses=["report.pdf"], extras=extras, **description)
    return step, files


SST_ANOMALY = sst_diagnostic(
    "sst_anomaly",
    [
        "tables/sst_anomaly.csv",
        "figures/sst_anomaly_histograms.png",
        "figures/sst_anomaly_maps.png",
    ],
    needs=lambda e: e.products("sst_statistics"),
    when=sst_plan.has_reference,
)
SST_ACSPO = sst_diagnostic(
    "sst_acspo",
    [
        "tables/sst_acspo_biases.csv",
        "figures/sst_acspo_bias_series.png",
        "tables/sst_acspo_tests.csv",
        "figures/sst_acspo_test_histograms.png",
        "tables/sst_acspo_delays.csv",
        "figures/sst_acspo_delay_histograms.png",
    ],
    needs=lambda e: e.products("sst_statistics")
    + e.products("acspo_biases", e.days("sst_statistics")),
    when=lambda e: "acspo" in e.settings.methods,
)

for step, files in [SST_ANOMALY, SST_ACSPO]:

    rule:
        name:
            step.name
        input:
            step.inputs,
        output:
            [
                report(
                    "{experiment}/%s" % file,
                    caption=f"../report/{Path(file).stem}.rst",
                    category="Sea surface temperature",
                    labels={"experiment": "{experiment}", "result": Path(file).stem},
                )
                for file in files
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

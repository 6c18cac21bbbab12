# The comparisons between experiments, and each experiment's page.


report: "../report/workflow.rst"


# An experiment against the first.
use rule step as comparison with:
    input:
        planned(results.compared_files),
    output:
        shown_folder("Experiments", "comparison"),
        section("comparison", when=lambda scope: not results.is_first(scope)),
    params:
        settings(*PRINTING),
        job="report.comparison",
        others=planned(results.others),


# All experiments at a glance, in the first one's report.
use rule comparison as comparison_overview with:
    output:
        shown_folder("Experiments", "comparison_overview"),
        section("comparison_overview", when=lambda s: results.is_first(s) and results.others(s)),


# The page.
use rule step as report with:
    input:
        "{experiment}/experiment.json",
        "{experiment}/settings.yaml",
        "{experiment}/inventory.csv",
        planned(results.sections),
        planned(results.comparisons_shown),
        planned(results.months_shown),
    output:
        shown("Report", "report.html", caption="page"),
    params:
        others=planned(results.others),
        satellites=planned(results.satellites),

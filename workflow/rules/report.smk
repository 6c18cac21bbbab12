# The comparisons between experiments, and each experiment's page.


report: "../report/workflow.rst"


# The counts against truth of each day, so that experiments can meet on the days that all have.
use rule step as daily_scores with:
    input:
        products("truth", days=days.every_day),
    output:
        "{experiment}/validation/daily.nc",
        section("daily_scores", when=is_simulated, in_sweeps=True),
    params:
        settings("validation.cloudy_fraction"),


# The same for station reports.
use rule stations as station_calls with:
    output:
        "{experiment}/validation/station_calls.nc",
        section("station_calls", when=lambda s: s.settings.validation.stations, in_sweeps=True),
    params:
        settings("validation"),
        job="report.station_calls",


# An experiment against the first.
use rule step as comparison with:
    input:
        planned(results.compared_files),
    output:
        shown_folder("Experiments", "comparison"),
        section("comparison", when=lambda scope: not results.is_first(scope)),
    params:
        settings(*PRINTING, "report.swept"),
        job="report.comparison",
        others=planned(results.others),


# All experiments at a glance, in the first one's report.
use rule comparison as comparison_overview with:
    output:
        shown_folder("Experiments", "comparison_overview"),
        section("comparison_overview", when=lambda s: results.is_first(s) and results.others(s)),


# Every score against the swept settings, there too.
use rule comparison as sweep_scores with:
    output:
        shown_folder("Experiments", "sweep"),
        section(
            "sweep_scores", when=lambda scope: results.is_first(scope) and results.is_sweep(scope)
        ),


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
        "{experiment}/methods.txt",
        "{experiment}/references.bib",
    params:
        others=planned(results.linked_reports),
        peers=planned(results.others),
        satellites=planned(results.satellites),

# `clavr reproduce`. Each paper has a rule <paper>_paper, which the other four keep with their masks.

from clavr.pipeline.papers import why_not_comparable
from clavr.products.names import section as listing
from clavr.settings.papers import PAPERS

paper_of = lambda scope: PAPERS[scope.settings.report.paper]


# The counts of CLAVR-3's tables on each day of the month, for their scatter.
use rule step as clavr3_paper with:
    input:
        products("crds", only_if(runs("clavr3"), "clavr3"), days=days.days_of_month),
    output:
        section("clavr3_paper", when=reproduces("clavr3")),


# The published numbers and ours, or why they are not comparable.
use rule step as paper_verdict with:
    input:
        planned(lambda scope: [listing(scope.experiment.name, f"{paper_of(scope).name}_paper")]),
        "{experiment}/inventory.csv",
    output:
        shown("Tables", "tables/verdict.csv"),
        section("paper_verdict", when=lambda scope: scope.settings.report.paper),
    params:
        settings("report.paper"),
        authors=planned(lambda scope: paper_of(scope).authors),
        reasons=planned(lambda scope: why_not_comparable(scope.experiment)),

# The paper's tables, for the report's day.

from clavr.pipeline.papers import why_no_reproduction
from clavr.settings.papers import PAPERS


# Tables 1 to 3, of CLAVR-1.
use rule step as tables with:
    input:
        products("crds", only_if(runs("clavr3"), "clavr3")),
    output:
        shown("Tables", *expand("tables/table{n}.csv", n=[1, 2, 3]), caption="tables"),
        section("tables", in_sweeps=True),
    params:
        settings(*PAPERS["clavr3"].method),
        reasons=planned(lambda scope: why_no_reproduction(scope.experiment)),


# Tables 4 to 6, of CLAVR-3.
use rule tables as clavr3_tables with:
    output:
        shown("Tables", *expand("tables/table{n}.csv", n=[4, 5, 6]), caption="tables_clavr3"),
        section("clavr3_tables", when=lambda scope: scope.experiment.has_clavr3, in_sweeps=True),

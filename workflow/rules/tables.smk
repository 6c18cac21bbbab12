# The paper's tables, for the report's day.

from clavr.diagnostics.tables.published import METHOD_SETTINGS


# Tables 1 to 3, of CLAVR-1.
use rule step as tables with:
    input:
        products("crds", only_if(runs("clavr3"), "clavr3")),
    output:
        shown("Tables", *expand("tables/table{n}.csv", n=[1, 2, 3]), caption="tables"),
        section("tables", in_sweeps=True),
    params:
        settings(*METHOD_SETTINGS),
        full_window=planned(lambda scope: scope.experiment.has_full_window),
        has_region=planned(lambda scope: bool(scope.settings.region)),


# Tables 4 to 6, of CLAVR-3.
use rule tables as clavr3_tables with:
    output:
        shown("Tables", *expand("tables/table{n}.csv", n=[4, 5, 6]), caption="tables_clavr3"),
        section("clavr3_tables", when=lambda scope: scope.experiment.has_clavr3, in_sweeps=True),

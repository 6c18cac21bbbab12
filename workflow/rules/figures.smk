# The figures. Each caption in workflow/report gives its figure the name of its file.

PAPER_FIGURES = [f"figures/{path.stem}.png" for path in sorted(CAPTIONS.glob("figure*.rst"))]
OF_CLAVR3 = [path for path in PAPER_FIGURES if path >= "figures/figure12"]
OWN_FIGURES = ["figures/clear_gain.png", "figures/close_up.png"]
why_no_clavr3 = planned(lambda scope: scope.experiment.why_no_clavr3())


# Figures 1 to 11 of the paper, for the report's day.
use rule step as figures with:
    input:
        products("crds", "clavr1_grid", only_if(runs("clavr3"), "adm", "clavr3_grid")),
        products("vegetation", days=days.its_month),
    output:
        shown("Figures", *(path for path in PAPER_FIGURES if path not in OF_CLAVR3)),
        section("figures"),
    params:
        settings(*PRINTING),
        job="figures.paper",
        captions=captions(*PAPER_FIGURES),
        why_no_clavr3=why_no_clavr3,


# Figures 12 to 19, which set CLAVR-3 against CLAVR-1.
use rule figures as clavr3_figures with:
    output:
        shown("Figures", *OF_CLAVR3),
        section("clavr3_figures", when=lambda scope: scope.experiment.has_clavr3),


# Section 6: CLAVR-1's snow and ice against the user's field.
use rule step as snow_ice_figure with:
    input:
        products("snow_ice"),
    output:
        shown("Figures", "figures/snow_ice.png"),
        section("snow_ice_figure", when=lambda scope: scope.day in scope.days_of("snow_ice")),
    params:
        settings(*PRINTING),
        job="figures.snow_ice",
        captions=captions("snow_ice"),


# What the paper lacks: the gain of clear sky day by day, and a close-up of the swath.
use rule step as figures_extra with:
    input:
        products("calibrate", "clavr1", only_if(runs("clavr3"), "adm", "clavr3")),
        products("crds", days=days.drawn_days, need=Need.RECORD),
        products(only_if(runs("clavr3"), "clavr3"), days=days.drawn_days),
    output:
        shown("Figures", *OWN_FIGURES),
        section("figures_extra"),
    params:
        settings(*PRINTING, only_if(is_thinned, "simulation", "reading", "clavr1", "clavr3")),
        job="figures.gain_and_close_up",
        captions=captions(*OWN_FIGURES),
        why_no_clavr3=why_no_clavr3,
        stride=planned(days.stride),
        thinned=planned(lambda scope: is_thinned(scope.settings)),


# The month of the report's day: each mask's maps, and a time series that shows a bad day.
use rule step as month with:
    input:
        products(each_masks("monthly"), days=days.its_month),
        products(each_masks("grid"), days=days.days_of_month),
    output:
        shown_folder("Figures", "month"),
        section("month", when=lambda scope: len(days.days_of_month(scope)) > 1),
    params:
        settings(*PRINTING),
        job="figures.month",
        captions=captions("month"),
        satellite=planned(lambda scope: scope.experiment.satellite),
        months=planned(lambda scope: len(scope.days_of("clavr1_monthly"))),

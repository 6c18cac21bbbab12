# The SST of each mask's clear sea, against a reference: the diagnostics of the ACSPO paper.

has_acspo = runs("acspo")
oldest_reference = lambda s: max(s.acspo.reference_delays, default=0) if has_acspo(s) else 0
SST_ANOMALY = [
    "tables/sst_anomaly.csv",
    "tables/sst_paired.csv",
    "figures/sst_anomaly_histograms.png",
    "figures/sst_anomaly_maps.png",
]
SST_ACSPO = [
    "tables/sst_acspo_biases.csv",
    "figures/sst_acspo_bias_series.png",
    "tables/sst_acspo_tests.csv",
    "figures/sst_acspo_test_histograms.png",
    "tables/sst_acspo_delays.csv",
    "figures/sst_acspo_delay_histograms.png",
]


# A day's sums and histograms of the SST anomaly.
use rule pixel_step as sst_statistics with:
    input:
        products("calibrate", every_mask, only_if(has_acspo, "acspo_biases")),
        products("acspo_equations", days=days.first_day),
        ancillary(
            "sst",
            only_if(has_acspo, *METHODS["acspo"].ancillary),
            days=days.going_back(oldest_reference),
        ),
    output:
        product("sst_statistics", days=days.days_with_every_mask),
    params:
        settings("methods"),


# Every mask's anomaly.
use rule step as sst_anomaly with:
    input:
        products("sst_statistics", days=days.every_day),
    output:
        shown("Sea surface temperature", *SST_ANOMALY),
        section("sst_anomaly", when=lambda s: has_acspo(s.settings) or s.settings.ancillary.sst),
    params:
        settings("validation.resamples", *PRINTING),
        job="sst.tables_and_figures",
        captions=captions(*SST_ANOMALY),


# What each part of ACSPO does to it.
use rule step as sst_acspo with:
    input:
        products("sst_statistics", "acspo_biases", days=days.days_of("sst_statistics")),
    output:
        shown("Sea surface temperature", *SST_ACSPO),
        section("sst_acspo", when=lambda scope: has_acspo(scope.settings)),
    params:
        settings(*PRINTING),
        job="sst.tables_and_figures",
        captions=captions(*SST_ACSPO),


# A night's anomaly over the Gulf of Mexico, under cloud too, with the tests that each pixel passes.
use rule pixel_step as acspo_gulf with:
    input:
        products("calibrate", "acspo"),
        products("acspo_equations", days=days.first_day),
        ancillary("sst"),
    output:
        product("acspo_gulf"),


# The paper's Figures 3 to 7 and Tables 2 to 7.
use rule step as acspo_paper with:
    input:
        products("sst_statistics", "acspo_biases", days=days.days_of("sst_statistics")),
        products("acspo_equations", days=days.first_day),
        products("acspo_gulf"),
    output:
        shown_folder("Papers", "acspo"),
        section("acspo_paper", when=reproduces("acspo")),
    params:
        settings("ancillary.sst", "ancillary.clear_sky", *PRINTING),
        satellite=planned(lambda scope: scope.experiment.satellite),

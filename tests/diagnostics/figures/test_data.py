"""The data beside the figures of scores and of SST, for inputs that can be worked out by eye."""

import numpy as np
import pytest
import xarray as xr

from clavr.clearsky.cells import CELLS
from clavr.diagnostics.figures.data import data_of
from clavr.diagnostics.probability import probability_figure
from clavr.diagnostics.sst import figures
from clavr.validation.probability import score_probability
from clavr.validation.sst.totals import Totals


def test_the_points_of_the_roc_curve_and_of_reliability():
    cases = np.array([0.15, 0.36, 0.32, 0.85]), np.array([0, 0, 1, 1])
    scores = score_probability(*cases, block=np.arange(4), resamples=100)
    data = data_of(probability_figure({"all": scores}, "stations"))

    roc, bins = (data[data["curve"] == curve] for curve in ("ROC", "reliability"))
    assert roc["cut"].tolist()[1:] == pytest.approx([0.85, 0.36, 0.32, 0.15], abs=0.01)
    assert roc["false_alarm_rate"].tolist() == [0, 0, 0.5, 0.5, 1]
    assert roc["probability_of_detection"].tolist() == [0, 0.5, 0.5, 1, 1]
    assert bins["mean_probability"].tolist() == pytest.approx([0.15, 0.34, 0.85])
    assert bins["share_cloudy"].tolist() == [0, 0.5, 1]
    assert bins["cases"].tolist() == [1, 2, 1]


def test_sst_histograms_maps_and_biases():
    totals, sums = Totals(), np.zeros((2, 2, CELLS))
    anomalies, night = np.float32([-1, -1, 0.2, -9]), np.ones(4, bool)
    totals.tally.add("sea", anomalies, night, night)
    totals.tally.add("clear clavr1", anomalies, anomalies > -5, night)
    sums[:, 1, 0] = 3, -1.8
    totals.maps["clavr1"] = sums
    peaks = {f"{name}_bias": (("p", "t"), [[np.nan], [-0.25]]) for name in figures.QUANTITIES}
    totals.biases = [xr.Dataset(peaks, {"time": ("t", [np.datetime64("2002-07-01T03", "ns")])})]

    bins = data_of(figures.mask_histograms(totals, "")).query("pixels > 0")
    assert bins.values.tolist() == [
        ["night", "CLAVR-1", -1.05, -0.95, 2, 50],
        ["night", "CLAVR-1", 0.15, 0.25, 1, 25],
    ]
    (cell,) = data_of(figures.anomaly_maps(totals, "")).dropna(axis=1).to_dict("records")
    assert list(cell.items())[3:] == [("clavr1_night_sst_anomaly_k", pytest.approx(-0.6))]
    first = data_of(figures.bias_series(totals, "")).iloc[0]
    assert list(map(str, first)) == ["night", "SST", "2002-07-01 03:00:00", "-0.25"]

"""Every mask on the real samples, with no ancillary file. CLAVR_SAMPLES names their folder."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

import clavr
from clavr.core.layout import ANGLES, LOCATION
from clavr.core.sky import Sky
from clavr.settings.methods import METHODS
from clavr.validation.paired import estimates
from clavr.validation.scores import FEWEST_BLOCKS, Estimate, score, spatial_block
from clavr.validation.stations.matching import match_reports, score_reports, without_repeats
from clavr.validation.stations.reports import read_reports

SIDE = 6  # pixels of the even block that stands for one sample
CHANNELS = "albedo_1", "albedo_2", "bt_3", "bt_4", "bt_5"  # of an AVHRR with channel 3B
SURE_CLEAR, SURE_CLOUD = 0.1, 0.9  # CLAVR-x's probabilities
DAY, NIGHT = 80, 95  # solar zenith angles, with twilight between them
GAC_LINE, LAC_LINE = np.timedelta64(500, "ms"), np.timedelta64(167, "ms")
TOO_COLD = 12  # K under the month's SST: more than vapour and weather explain
SNOW_ALBEDO = 0.5
# Sites and segments this near share a day's weather: two of the GOES sites are 40 km apart.
BLOCK_KM = 500
RESAMPLES = 1000
NOTHING = "–"
Classify = Callable[[xr.Dataset], xr.Dataset]
# On (block, reference, mask), each of the last two being (clear, cloudy). None if a mask decides
# on under half of the cases.
Counts = np.ndarray | None


class Measure(NamedTuple):
    """How a mask is counted on a sample, and how the counts are printed."""

    count: Callable[[Classify], Counts]
    text: Callable[[np.ndarray], str]


def decides(sky: np.ndarray) -> bool:
    return 2 * np.count_nonzero(sky) >= sky.size


def tally(block: np.ndarray, cloudy: np.ndarray, says_cloudy: np.ndarray) -> np.ndarray:
    numbers, index = np.unique(block, return_inverse=True)
    counts = np.zeros((numbers.size, 2, 2), int)
    np.add.at(counts, (index, cloudy.astype(int), says_cloudy.astype(int)), 1)
    return counts


def counted(
    sky: np.ndarray, clear: np.ndarray, cloudy: np.ndarray, block: np.ndarray | int = 0
) -> Counts:
    """The cases that a reference calls clear or cloudy. No decision counts as wrong."""
    known = clear | cloudy
    if not decides(sky[known]):
        return None
    says_cloudy = np.where(sky == 0, clear, sky >= Sky.MIXED)
    return tally(np.broadcast_to(block, sky.shape)[known], cloudy[known], says_cloudy[known])


def blocks(samples: xr.Dataset | pd.DataFrame) -> np.ndarray:
    """A number for each square of BLOCK_KM on each day."""
    latitude, longitude, time = (np.asarray(samples[name]) for name in (*LOCATION, "time"))
    day = time.astype("datetime64[D]").astype(int)
    return spatial_block(latitude, longitude, BLOCK_KM) * 100_000 + day


def has_interval(counts: np.ndarray) -> bool:
    """Clear sky and cloud each need enough blocks, since the Kuipers score weighs them alike."""
    return bool(counts.any(axis=2).sum(axis=0).min() >= FEWEST_BLOCKS)


def with_interval(estimate: Estimate, counts: np.ndarray) -> str:
    return ("{:.2f} ({:.2f} to {:.2f})" if has_interval(counts) else "{:.2f}").format(*estimate)


def kuipers(counts: np.ndarray) -> str:
    """The Kuipers score, with the 95 % interval that `clavr validate` would give."""
    return with_interval(score(counts, RESAMPLES).estimate("kuipers"), counts)


def kuipers_gain(first: np.ndarray, second: np.ndarray) -> str:
    """The second mask's score minus the first's, with the interval of that paired difference."""

    def gain(totals: np.ndarray) -> np.ndarray:
        right = np.diagonal(totals, axis1=-2, axis2=-1) / totals.sum(axis=-1)
        return np.diff(right.sum(axis=-1))

    (estimate,) = estimates(np.stack([first, second], axis=1)[None], gain, RESAMPLES)
    return with_interval(estimate, first)


def shares_right(counts: np.ndarray) -> str:
    """The shares of a reference's clear sky that are found, and of its cloud that are caught."""
    rows = enumerate(counts.sum(axis=0))
    return ", ".join(f"{row[kind] / row.sum():.2f}" for kind, row in rows if row.any())


def sky_of_samples(classify: Classify, samples: xr.Dataset, platform: str) -> np.ndarray:
    """The class of lone samples on (time, place), each masked as an even block of pixels."""
    blocks = {
        name: (("y", "x"), samples[name].values.repeat(SIDE, 0).repeat(SIDE, 1))
        for name in (*LOCATION, *ANGLES, *CHANNELS)
        if name in samples
    }
    time = samples["time"].values[:, None] + np.arange(SIDE) * GAC_LINE
    swath = xr.Dataset(blocks, {"time": ("y", time.ravel())}, {"platform": platform})
    return classify(swath)["cloud_mask"].values[2::SIDE, 2::SIDE]


@cache
def masked_sites(classify: Classify, path: Path) -> pd.DataFrame:
    """The samples of the GOES sites, with the mask's class as `sky`."""
    sites = xr.load_dataset(path)
    days = [sky_of_samples(classify, day, "GOES-16") for _, day in sites.groupby("time.day")]
    sites["sky"] = ("time", "site"), np.concatenate(days)
    return sites.to_dataframe(["time", "site"]).reset_index()


def at_sites(classify: Classify, path: Path, where: str) -> Counts:
    """Against CLAVR-x where it is sure."""
    samples = masked_sites(classify, path).query(where)
    sky, label = samples["sky"].to_numpy(), samples["clavrx_probability"].to_numpy()
    return counted(sky, label < SURE_CLEAR, label > SURE_CLOUD, blocks(samples))


def by_surfrad(classify: Classify, path: Path, radiometers: Path) -> Counts:
    """By day, under a clear Sun and under overcast, all of which is Bondville's."""
    samples = masked_sites(classify, path).merge(pd.read_csv(radiometers, parse_dates=["time"]))
    # CLAVR-x has no probability where the satellite's values are bad.
    samples = samples[(samples["solar_zenith"] < DAY) & samples["clavrx_probability"].notna()]
    overcast = samples["cloudy"].to_numpy(bool)
    return counted(samples["sky"].to_numpy(), ~overcast, overcast, blocks(samples))


def on_patches(classify: Classify, path: Path) -> Counts:
    """Landsat's cloudless pixels, and those that are at least half cloud. A scene is a block."""
    patches, skies = xr.load_dataset(path), []
    cover = (patches["thick"] + patches["thin"]).values
    for number, start in enumerate(patches["time"].values):
        patch = patches.isel(patch=number, drop=True).drop_vars(["thick", "thin", "shadow"])
        swath = patch.assign_coords(time=("y", start + np.arange(patch.sizes["y"]) * LAC_LINE))
        skies.append(classify(swath)["cloud_mask"].values)
    scene = blocks(patches.isel(y=0, x=0))[:, None, None]
    return counted(np.array(skies), cover == 0, cover >= 0.5, scene)


def cloudless_scene(classify: Classify, scene: Path) -> Counts:
    """What USGS's CFMask calls clear. Only cloud is wrong: the ragged edge has no 2 × 2 arrays."""
    swath = xr.load_dataset(scene)
    sky = classify(swath.drop_vars("cfmask"))["cloud_mask"].values[swath["cfmask"].values == 0]
    clear = np.ones(sky.shape, bool)
    return counted(np.maximum(sky, Sky.CLEAR), clear, ~clear) if decides(sky) else None


def on_segments(classify: Classify, path: Path) -> Counts:
    """Against EUMETSAT's mask, on the means of SEVIRI's clear sky and cloud.

    Unlike the AVHRR's channel 3B, SEVIRI's 3.9 µm band takes in carbon dioxide.
    """
    segments, skies = pd.read_csv(path, parse_dates=["time"]).sort_values("time", kind="stable"), []
    for time, night in segments.set_index("time").groupby("time"):
        samples = night.reset_index(drop=True).to_xarray().expand_dims(time=[time])
        skies.append(sky_of_samples(classify, samples, "Meteosat-9")[0])
    clear = segments["kind"].to_numpy() == "clear"
    return counted(np.concatenate(skies), clear, ~clear, blocks(segments))


def at_stations(classify: Classify, scene: Path, stations: Path) -> Counts:
    """The reports and blocks of `clavr validate --stations`. Each is 30 minutes from the image."""
    mask, settings = classify(clavr.open_swath(scene)), clavr.load_settings().validation
    if not decides(mask["cloud_mask"].values):
        return None
    reports = read_reports(stations)
    table = without_repeats(reports.table, settings)
    matches, in_time = match_reports(table, [(mask, slice(None), {"": mask})], settings)
    result = score_reports(table, reports.total, matches[""], in_time, settings)
    return tally(*result.scored[["block", "is_cloudy", "says_cloudy"]].to_numpy().T)


def cold_sea(classify: Classify, scene: Path, climatology: Path) -> Counts:
    """The pixels of a night's sea that are far too cold to be clear."""
    swath, months = clavr.open_swath(scene), xr.load_dataset(climatology, decode_times=False)
    month = months["sst"][int(swath["time"].dt.month[0]) - 1]
    sst = month.interp(lat=swath["latitude"], lon=swath["longitude"] % 360).values + 273.15
    cold = swath["bt_4"].values < sst - TOO_COLD
    return counted(classify(swath)["cloud_mask"].values, np.zeros_like(cold), cold)


def against_cc4cl(classify: Classify, scene: str, masks: Path, tle: Path) -> Counts:
    """Against CC4CL's mask of the same pixels."""
    peer, settings = xr.load_dataset(masks)[scene], clavr.load_settings(reading={"tle": tle})
    swath = clavr.open_swath(masks.with_name(peer.attrs["file"]), settings=settings)
    sky = classify(swath)["cloud_mask"].values
    return counted(sky, peer.values == Sky.CLEAR, peer.values == Sky.CLOUDY)


def columns(folder: Path) -> dict[str, Measure]:
    """Each measure whose files the folder has."""
    sst = {"climatology": "sst.mon.ltm.1991-2020.nc"}
    peer = {"masks": "cc4cl_masks.nc", "tle": "tle/TLE_noaa18.txt"}
    stations = {"scene": "seviri_20131112T0830.nc", "stations": "stations_20131112.csv"}
    sites = {"path": "goes16_sites_201901.nc"}
    hours = {
        "day": f"solar_zenith < {DAY}",
        "day, no snow": f"solar_zenith < {DAY} and not surface_albedo > {SNOW_ALBEDO}",
        "day, snow": f"solar_zenith < {DAY} and surface_albedo > {SNOW_ALBEDO}",
        "twilight": f"{DAY} <= solar_zenith <= {NIGHT}",
        "night": f"solar_zenith > {NIGHT}",
    }
    scores = {
        "Stations": (at_stations, stations),
        **{f"GOES, {name}": (partial(at_sites, where=hours[name]), sites) for name in hours},
        "Landsat": (on_patches, {"path": "landsat_biome_patches.nc"}),
        "SEVIRI, night": (on_segments, {"path": "seviri_night_segments.csv"}),
    }
    shares = {
        "SURFRAD": (by_surfrad, sites | {"radiometers": "surfrad_201901.csv"}),
        "CC4CL, NOAA-18": (partial(against_cc4cl, scene="noaa18"), peer),
        "CC4CL, NOAA-20": (partial(against_cc4cl, scene="noaa20"), peer),
        "Wheat belt": (cloudless_scene, {"scene": "landsat_wheat_belt_20220209.nc"}),
        "Cold sea, NOAA-6": (cold_sea, sst | {"scene": "AVHRR-GAC_FDR*N06*"}),
        "Cold sea, Suomi-NPP": (cold_sea, sst | {"scene": "VGAC_VNPP*"}),
    }
    found = {}
    for title, (count, patterns) in (scores | shares).items():
        paths = {
            name: min(folder.glob(pattern), default=None) for name, pattern in patterns.items()
        }
        if lacking := [patterns[name] for name, path in paths.items() if not path]:
            print(f"Left out: {title}. {folder} lacks {' and '.join(lacking)}.", file=sys.stderr)
        else:
            text = kuipers if title in scores else shares_right
            found[title] = Measure(partial(count, **paths), text)
    return found


@cache
def classifier(method: str, with_climatology: bool) -> Classify:
    fields = ["skin_temperature", "water_vapour", "sst"] if with_climatology else []
    settings = clavr.load_settings(ancillary=dict.fromkeys(fields, "climatology"))
    return partial(clavr.mask, method=method, settings=settings)


@cache
def counts_of(measure: Measure, method: str) -> tuple[Counts, bool]:
    """A mask's counts, and whether it refused the scene alone and got the bundled climatology."""
    for with_climatology in False, True:
        with suppress(clavr.ClavrError):
            return measure.count(classifier(method, with_climatology)), with_climatology
    return None, False


def cell(measure: Measure, method: str) -> str:
    counts, with_climatology = counts_of(measure, method)
    return NOTHING if counts is None else measure.text(counts) + "\\*" * with_climatology


def row(measure: Measure) -> list[str]:
    """The sample's size, each mask's result, and for a Kuipers score the gain of `bayes`."""
    clavr1, bayes = (counts_of(measure, method)[0] for method in ("clavr1", "bayes"))
    cases, in_blocks = clavr1.sum(axis=(0, 2)), clavr1.any(axis=2).sum(axis=0)
    size = [", ".join(map(str, pair)) for pair in (cases, in_blocks)]
    gain = kuipers_gain(clavr1, bayes) if measure.text is kuipers else NOTHING
    return [*size, *(cell(measure, method) for method in METHODS), gain]


def main() -> None:
    """Print a Markdown table."""
    if not os.environ.get("CLAVR_SAMPLES"):
        print("No scoreboard: CLAVR_SAMPLES does not name the samples (docs/development.md).")
        return
    measures = columns(Path(os.environ["CLAVR_SAMPLES"]))
    if not measures:
        return
    masks = [method.title for method in METHODS.values()]
    heads = ["Sample", "Clear, cloudy", "Their blocks", *masks, "Bayes minus CLAVR-1"]
    print(f"| {' | '.join(heads)} |\n|{'---|' * len(heads)}")
    for title, measure in measures.items():
        print(f"| {title} | {' | '.join(row(measure))} |", flush=True)
    print(
        "\nRows with a difference give the Kuipers score, with a 95 % interval if clear sky and "
        f"cloud each lie in {FEWEST_BLOCKS} blocks.\nThe others give the shares of clear sky and "
        f"of cloud that are right.\n\\* With the bundled climatology. {NOTHING} It cannot run, or "
        "decides on too little."
    )


if __name__ == "__main__":
    main()

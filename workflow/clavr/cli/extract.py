"""`clavr extract`: series at sites, outside the workflow."""

from pathlib import Path
from typing import Annotated

from clavr.cli import days as shared
from clavr.cli.console import progress, tell, warn
from clavr.cli.days import given, masked_days, option
from clavr.cli.options import CSV, NETCDF, PNG, check_outputs, output_file, promised_by
from clavr.core.errors import ClavrError


def extract(
    paths: shared.Paths,
    output: Annotated[
        Path,
        output_file(
            "--output", "-o", holds=(CSV, NETCDF), metavar="OUT.csv", help="The series, or OUT.nc."
        ),
    ],
    sites: Annotated[
        Path | None, option("FILE", "A CSV of name, latitude and longitude, or GeoJSON.")
    ] = None,
    radius: Annotated[
        float | None, option("KM", "The radius around each point. By default one pixel.")
    ] = None,
    start: shared.Start = None,
    end: shared.End = None,
    method: shared.Method = None,
    probably_clear: shared.ProbablyClear = False,
    buffer: shared.Buffer = None,
    max_sensor_zenith: shared.Zenith = None,
    png: Annotated[
        Path | None, output_file(holds=(PNG,), metavar="F", help="Draw the series.")
    ] = None,
    config: shared.Config = None,
    tle: shared.Tle = None,
) -> None:
    """Make a series of the clear sky at points and polygons, with a row for each overpass."""
    from clavr.composites.areas import area_of
    from clavr.composites.inputs import Origin
    from clavr.composites.sampling import Sampler
    from clavr.composites.series import rows_of
    from clavr.composites.sites import beyond, read_sites
    from clavr.diagnostics.composites.series import Series
    from clavr.products.provenance import write_sidecar
    from clavr.settings.experiments import load_settings

    section = given(file=sites, radius=radius, method=method, probably_clear=probably_clear)
    section |= given(buffer=buffer, max_sensor_zenith=max_sensor_zenith)
    if not (sites or (config and load_settings(config).sites)):
        raise ClavrError("No sites are named. Give --sites FILE, a CSV or GeoJSON file.")
    settings = shared.settings_of(paths, config, tle, start=start, end=end, sites=section)
    own = settings.sites
    assert own
    check_outputs([output, png], [own.file, config, tle, *paths])
    wanted = read_sites(own.file)
    days, used = masked_days(settings, own, tle)

    sampler, origin = Sampler(wanted, own), Origin([own.file])
    samples = (
        (day, sampler.samples(read(sampler.vicinity, origin)))
        for day, read in progress(days, "Extracting")
    )
    series = Series(rows_of(samples, own.method), own.method)
    if not series.length:
        how = " within --max-sensor-zenith" * bool(own.max_sensor_zenith)
        raise ClavrError(
            f"{own.file}: no overpass from {days[0][0]} to {days[-1][0]} has seen a site{how}. "
            "Check that latitude and longitude are not swapped, and that the input covers them."
        )
    made = origin.provenance("series", used | {"sites": own.model_dump(mode="json")})
    if promised_by(output) == NETCDF:
        series.write_netcdf(output, made)
    else:
        series.write_csv(output, made)
        write_sidecar(output, made)
    tell(f"{output}: {series}{' (simulated data)' * made.simulated}")
    names, notes = series.seen_of(wanted)
    if region := shared.region_of(paths[0]) if shared.is_experiment(paths) else settings.region:
        notes += beyond(wanted, own.radius, area_of(region))
    for note in notes:
        tell(f"Note: {note}")
    for departure in made.departures:
        tell(f"Note: {departure}.")
    warn(made.vintage.warnings)
    if png:
        from clavr.diagnostics.composites.series_picture import series_picture
        from clavr.diagnostics.figures.style import write

        write(series_picture(series, names, own.method), png, "png", made.simulated)
        write_sidecar(png, made)

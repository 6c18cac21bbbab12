"""`clavr extract`: series at sites, outside the workflow."""

from pathlib import Path
from typing import Annotated

from clavr.cli import days as shared
from clavr.cli.console import progress, tell, warn
from clavr.cli.days import given, masked_days, option
from clavr.cli.options import CSV, NETCDF, PNG, check_outputs, output_file, promised_by
from clavr.core.errors import ClavrError

MOST_NAMED = 5  # of the sites that were never seen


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
        float | None, option("KM", "A point's size; by default the pixel that it lies in.")
    ] = None,
    start: shared.Start = None,
    end: shared.End = None,
    method: shared.Method = None,
    probably_clear: shared.ProbablyClear = False,
    buffer: shared.Buffer = None,
    max_sensor_zenith: shared.Zenith = None,
    png: Annotated[Path | None, output_file(holds=(PNG,), metavar="F", help="Draw it.")] = None,
    config: shared.Config = None,
    tle: shared.Tle = None,
) -> None:
    """Make a series of the clear sky at points and polygons, with a row for each overpass."""
    from clavr.composites.inputs import Origin
    from clavr.composites.sampling import Sampler
    from clavr.composites.series import rows_of
    from clavr.composites.sites import read_sites
    from clavr.diagnostics.composites.series import Series
    from clavr.products.provenance import write_sidecar
    from clavr.settings.experiments import load_settings

    section = given(file=sites, radius=radius, method=method, probably_clear=probably_clear)
    section |= given(buffer=buffer, max_sensor_zenith=max_sensor_zenith)
    run = given(input=paths, start=start, end=end, reading=given(tle=tle))
    if not (sites or (config and load_settings(config).sites)):
        raise ClavrError("No sites are named. Give --sites FILE, a CSV or GeoJSON file.")
    settings = load_settings(config, sites=section, **run)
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
        raise ClavrError(
            f"{own.file}: no overpass from {days[0][0]} to {days[-1][0]} has seen a site. Check "
            "that latitude and longitude are not swapped, and that the input covers the sites."
        )
    made = origin.provenance("series", used | {"sites": own.model_dump(mode="json")})
    if promised_by(output) == NETCDF:
        series.write_netcdf(output, made)
    else:
        series.write_csv(output, made)
        write_sidecar(output, made)
    tell(f"{output}: {series}{' (simulated data)' * made.simulated}")
    seen = {site[0] for site in series.sites}
    if unseen := [repr(site.name) for site in wanted if site.name not in seen]:
        more = f" and {len(unseen) - MOST_NAMED:,} more" * (len(unseen) > MOST_NAMED)
        tell(f"Note: no overpass has seen {', '.join(unseen[:MOST_NAMED])}{more}.")
    for departure in made.departures:
        tell(f"Note: {departure}.")
    warn(made.vintage.warnings)
    if png:
        from clavr.diagnostics.composites.series_picture import series_picture
        from clavr.diagnostics.figures.style import write

        names = [site.name for site in wanted if site.name in seen]
        write(series_picture(series, names, own.method), png, "png", made.simulated)
        write_sidecar(png, made)

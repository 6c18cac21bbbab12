"""What holds for the options of every command: none is ignored, and no name lies."""

import os
from collections import Counter
from collections.abc import Callable, Iterable
from functools import wraps
from pathlib import Path
from typing import Any

import typer
from typer.core import TyperCommand

from clavr.core.errors import ClavrError
from clavr.files.paths import user_path

# The endings that promise a content. Any other ending, or none, promises nothing.
NETCDF, PNG, PDF, HTML, GEOTIFF, CSV = "netCDF-4", "PNG", "PDF", "HTML", "GeoTIFF", "CSV"
_ENDINGS = {
    NETCDF: "nc nc4 cdf netcdf h5 hdf5 hdf",  # netCDF-4 is HDF5
    PNG: "png",
    PDF: "pdf",
    HTML: "html htm",
    GEOTIFF: "tif tiff gtif gtiff geotif geotiff cog",
    "a picture of another format": "jpg jpeg jp2 gif bmp webp avif heic svg svgz eps ps pgm ppm",
    CSV: "csv txt",
    "text of another format": "tsv asc json geojson xml yaml yml toml md rst tex cdl kml vrt",
    "a document": "xls xlsx ods doc docx odt ppt pptx",
    "data of another format": "nc3 h4 hdf4 he2 he5 grib grib2 grb grb2 bufr zarr npy npz mat pkl "
    "pickle rds parquet feather fits shp gpkg sqlite l1b hrpt hmf raw16 nat",
    "a compressed file or a bundle": "gz bz2 xz zst lz4 z zip 7z rar tar tgz tbz2 txz kmz",
}


class Command(TyperCommand):
    """Refuses an option that is given twice, of which the parser would keep only the last."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for option, count in Counter(given).items():
            is_single = not (option.multiple or getattr(option, "is_flag", False))
            if count > 1 and is_single and not ctx.resilient_parsing:
                raise ClavrError(
                    f"{option.opts[0]} is given {count} times, and `clavr {self.name}` takes it "
                    "once. Keep one, or give the command once for each."
                )
        return super().parse_args(ctx, args)


def with_user_paths(command: Callable[..., None]) -> Callable[..., None]:
    """Let `~` start any path, also where no shell has replaced it, as in --config=~/a.yaml."""

    def expanded(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(expanded, value))
        return user_path(value) if isinstance(value, Path) else value

    @wraps(command)
    def call(**given: Any) -> None:
        command(**{name: expanded(value) for name, value in given.items()})

    return call


def output_file(*flags: str, holds: tuple[str, ...], **about: Any) -> Any:
    """An option that names a file to write, in one of the formats that it `holds`."""

    def checked(name: str | Path) -> Path:
        promised, ending = promised_by(name), _ENDINGS[holds[0]].split()[0]
        if os.fspath(name).endswith(os.sep) or not Path(name).name:
            promised = "a folder"
        if promised and promised not in holds:
            raise ClavrError(
                f"{name}: the name stands for {promised}, but clavr writes {' or '.join(holds)} "
                f"here. Give a name that ends in .{ending}."
            )
        return Path(name)

    return typer.Option(*flags, parser=checked, **about)


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuse to write over an input, or twice to one name."""
    from clavr.files.bundles import outermost

    taken = [outermost(path).resolve() for path in filter(None, inputs)]
    for path in filter(None, outputs):
        if path.resolve() in taken:
            raise ClavrError(f"{path}: is an input or the other output. Give another name.")
        taken.append(path.resolve())


def output_folder(*flags: str, **about: Any) -> Any:
    """An option that names a folder to write into."""

    def checked(name: str | Path) -> Path:
        if not os.fspath(name):
            raise ClavrError(f"{flags[0]} is empty. Write '.' for the current folder.")
        path = user_path(name)
        if not path.is_dir() and (path.exists() or promised_by(name)):
            raise ClavrError(
                f"{name}: is a file's name, and several are written. Give a folder's name."
            )
        return path

    return typer.Option(*flags, parser=checked, metavar="DIR", **about)


def promised_by(name: str | Path) -> str | None:
    """The content that a name's ending stands for.

    >>> promised_by("mask.TIF "), promised_by("orbit.GC.mask"), promised_by("tif")
    ('GeoTIFF', None, None)
    """
    _, dot, ending = Path(name).name.strip().lower().rpartition(".")
    return next((kind for kind, own in _ENDINGS.items() if dot and ending in own.split()), None)

"""The `clavr` command. Each command imports what is heavy only when it is called."""

import atexit
import gc
import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from clavr.cli.console import tell
from clavr.cli.options import Command, with_user_paths
from clavr.core.errors import ClavrError
from clavr.process.machine import prepare_environment
from clavr.version import __version__

COMMANDS = (
    "demo fetch run reproduce status clean simulate inspect calibrate mask validate composite "
)
COMMANDS += "extract compare provenance export"

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False)
for name in COMMANDS.split():
    command = getattr(import_module(f"clavr.cli.{name}"), name)
    app.command(name, cls=Command)(with_user_paths(command))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"clavr {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Find clear sky in AVHRR satellite data."""


def main() -> None:
    """Run a command, and give bad input a message instead of a traceback."""
    prepare_environment()
    atexit.register(gc.freeze)  # or the last collection would walk through all the libraries
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that is not UTF-8 is printed as it is
        sys.stdout.reconfigure(errors="surrogateescape")
    try:
        app(prog_name="clavr")
    except ClavrError as error:
        tell(f"error: {error}")
        sys.exit(1)
    except OSError as error:
        tell(f"error: {error}. Check the path, the permissions and the free space.")
        sys.exit(1)

"""`clavr demo`."""

from clavr.cli.run import Output, run


def demo(output: Output = None) -> None:
    """Run the whole workflow on ten simulated days. It needs no data and no network."""
    from clavr.process.fingerprint import WORKFLOW

    run(WORKFLOW / "config" / "config.yaml", output=output)

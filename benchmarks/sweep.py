"""A sweep of ten values of one CLAVR-3 threshold, against one experiment with its report."""

from pathlib import Path

from measure import Cost, clavr, show

DAYS = "start: 1989-09-01\nend: 1989-09-09\n"  # the paper's: a window and its day
SWEEP = f"sweep: {{clavr3.sigma_multiplier: {[n / 4 for n in range(1, 11)]}}}\n"


def sweep(scratch: Path, archive: Path) -> None:
    """Each is the default target from nothing, with the scores against truth."""

    def cost(name: str, settings: str) -> Cost:
        (config := scratch / f"{name}.yaml").write_text(DAYS + settings)
        return clavr("run", "--config", config, "--input", archive, "--output", scratch / name)

    one, ten = cost("one", ""), cost("ten", SWEEP)
    show("One experiment with its report: CPU (s)", one.cpu)
    show("A sweep of ten against it: CPU", ten.cpu / one.cpu, most=4)
    show("A sweep of ten against it: time", ten.wall / one.wall, most=4)

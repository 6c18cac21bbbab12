"""The target `products` on full simulated days."""

import shutil
from datetime import timedelta
from pathlib import Path

from clavr.settings.simulation import Simulation
from clavr.simulation.archive import orbits, run_days
from measure import products, rule_costs, show, size
from orbit import Pygac

WITH_BAYES = "methods: [clavr1, clavr3, bayes]\n"
SECOND_EXPERIMENT = "clavr3: {sigma_multiplier: 1.5}\n"
MEGABYTES = 300
RESULTS_PERCENT = 14  # of the input; release 0.1.0 takes this


def until(day: int) -> str:
    """The setting that ends a run with this day of the archive."""
    return f"end: {Simulation().start + timedelta(day - 1)}\n"


def month(folder: Path, archive: Path, days: int, yardstick: Pygac) -> None:
    """The month on one core and on two, then another experiment and another mask beside it."""
    simulation, results = Simulation(days=days), folder / "month"
    count = sum(len(orbits(simulation, day)) for day in run_days(simulation))
    three_days = until(3) + WITH_BAYES + "window: {days: 1}"
    products(three_days, archive, folder / "warm")  # numba compiles once on a machine
    short = products(three_days, archive, folder / "short")

    runs = []
    for cores in 1, 2:
        shutil.rmtree(results, ignore_errors=True)
        runs.append(products(until(days), archive, results, cores))
        yardstick.measure()
    one, two = runs
    level1b = size(archive, "SIM.*") - size(archive, "SIM.*.nc")
    shares = {stage.name: 100 * size(stage) / level1b for stage in results.glob("store/*")}
    stages = rule_costs(results)
    second = products(until(days) + SECOND_EXPERIMENT, archive, results)
    bayes = products(until(days) + WITH_BAYES, archive, results)
    yardstick.measure()

    budget = yardstick.best * count
    show("pygac, all its runs so far (CPU s)", *yardstick.times)
    show(f"{days} days, {level1b / 1e9:.1f} GB, on two cores (minutes)", two.wall / 60)
    show(f"  for each of {count} orbits (CPU s)", *(run.cpu / count for run in runs))
    show("  times less than pygac's best", *(budget / run.cpu for run in runs), least=5.5)
    show("  the same with bayes", *(budget / (run.cpu + bayes.cpu) for run in runs), least=3)
    show("Two cores against one", one.wall / two.wall, least=1.85)
    show("A second experiment, as a share", *(second.cpu / run.cpu for run in runs), most=0.35)
    show("Peak memory of any process, 3 days (MB)", short.megabytes, most=MEGABYTES)
    peak = max(run.megabytes for run in [one, two, second, bayes])
    show(f"Peak memory of any process, {days} days (MB)", peak, most=MEGABYTES)
    show("Results, against the input (%)", sum(shares.values()), most=RESULTS_PERCENT)
    for stage in sorted(shares, key=shares.get, reverse=True)[:6]:
        show(f"  {stage.rpartition('-')[0]}", shares[stage])
    show("Scratch left in the results (MB)", size(results, "store/*/.*") / 1e6, most=0.001)
    for stage, (seconds, megabytes) in (rule_costs(results) | stages).items():
        show(f"  {stage}, at most {megabytes:.0f} MB (CPU s an orbit)", seconds / count)
    for name in "warm", "short", "month":
        shutil.rmtree(folder / name)

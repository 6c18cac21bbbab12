"""The truth of a simulated file, in one call."""

from clavr.simulation.truth import lines_at, open_truth


def read_truth(level1b, times):
    with open_truth(level1b) as truth:
        return None if truth is None else lines_at(truth, times)

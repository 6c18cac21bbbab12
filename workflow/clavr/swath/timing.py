"""Finding the true time of each Level 1b line.

A line has three witnesses: its time, its number and its place. In a sound stretch the *epoch*,
time − number × interval, is constant and each place follows from the one before. We start from
the best such stretch and walk outward. At every break, the place decides whom to believe.
"""

from dataclasses import dataclass

import numpy as np

from clavr.swath.tiepoints import EARTH_RADIUS, ORBIT_RATE, Track, length

JITTER = 20.0  # ms by which the epochs of sound lines may differ
LONGEST_GAP = 4 * 3_600_000.0  # ms between two lines of one file
PLACE_TOLERANCE = 25.0  # km between neighbouring lines and where their times put them
HEADER_TOLERANCE = 2000.0  # ms
SHORTEST_STRETCH = 3  # lines that must agree on a new epoch, as after a clock update


@dataclass(frozen=True)
class Timing:
    """The true times (NaN where none can be found), and which witness was overruled."""

    time: np.ndarray
    wrong_time: np.ndarray
    wrong_number: np.ndarray
    epoch: float


def true_times(
    record: np.ndarray,
    number: np.ndarray,
    time: np.ndarray,
    track: Track,
    interval: float,
    header_span: tuple[float, float],
) -> Timing:
    """Settle the times of lines that have a location, given in the order of the file."""
    count = len(time)
    true, wrong_time, wrong_number = np.full(count, np.nan), *np.zeros((2, count), bool)
    since_epoch = number * interval
    epoch = time - since_epoch
    if not np.isfinite(epoch).any():
        return Timing(true, wrong_time, wrong_number, np.nan)

    stretches = _stretches(epoch, since_epoch, track)
    sound = _main_epoch(epoch, since_epoch, header_span)
    main = int(np.argmax([sound[lines.start] * (lines.stop - lines.start) for lines in stretches]))
    true[stretches[main]] = time[stretches[main]]
    for step in 1, -1:
        known = _end(stretches[main], step)
        reference = epoch[known]
        for lines in stretches[main::step][1:]:
            near, size = _end(lines, -step), lines.stop - lines.start
            by_time, by_number = time[near], reference + since_epoch[near]
            by_order = true[known] + (record[near] - record[known]) * interval
            if sound[near] or abs(by_time - by_number) <= JITTER:
                by_number = by_order = np.nan
            guesses = np.array([by_time, by_number, by_order])
            choice = _choose(guesses - true[known], track, known, near, interval)
            if choice is None:
                continue
            if not abs(guesses[choice] - by_time) <= JITTER:
                true[lines] = np.rint(guesses[choice] + since_epoch[lines] - since_epoch[near])
                wrong_time[lines] = True
            else:
                true[lines] = time[lines]
                if sound[near] or size >= SHORTEST_STRETCH:
                    reference = epoch[_end(lines, step)]
                else:
                    wrong_number[lines] = np.isfinite(by_number)
            known = _end(lines, step)
    return Timing(true, wrong_time, wrong_number, float(epoch[stretches[main].start]))


def _stretches(epoch: np.ndarray, since_epoch: np.ndarray, track: Track) -> list[slice]:
    """Runs of lines that agree with each other: in epoch (or in having none), and in place."""
    undated, elapsed = np.isnan(epoch), np.diff(since_epoch)
    same_epoch = (np.abs(np.diff(epoch)) <= JITTER) | (undated[1:] & undated[:-1])
    misfit = EARTH_RADIUS * length(track[:-1].predicted(elapsed) - track.nadir[1:])
    # Without a date, the place alone vouches for the number, so it must fit closely.
    tolerance = np.where(undated[1:], 0.8, PLACE_TOLERANCE) + _model_error(elapsed)
    breaks = (np.flatnonzero(~(same_epoch & (misfit <= tolerance))) + 1).tolist()
    return [slice(*ends) for ends in zip([0, *breaks], [*breaks, len(epoch)], strict=True)]


def _main_epoch(
    epoch: np.ndarray, since_epoch: np.ndarray, header_span: tuple[float, float]
) -> np.ndarray:
    """The lines that share the likeliest epoch: a common one, and if possible the header's."""
    order = np.argsort(epoch)[: np.isfinite(epoch).sum()]
    ordered = epoch[order]
    starts = np.flatnonzero(np.diff(ordered, prepend=-np.inf) > JITTER)
    sizes = np.diff(starts, append=len(order))
    ends = ordered[starts, None] + since_epoch[[0, -1]]
    votes = (np.abs(ends - header_span) <= HEADER_TOLERANCE).sum(axis=1)
    votes[sizes < 0.2 * sizes.max()] = -1
    centrality = -np.abs(ordered[starts] - ordered[len(order) // 2])
    best = np.lexsort((centrality, sizes, votes))[-1]
    sound = np.zeros(len(epoch), bool)
    sound[order[starts[best] : starts[best] + sizes[best]]] = True
    return sound


def _choose(
    elapsed: np.ndarray, track: Track, known: int, line: int, interval: float
) -> int | None:
    """Which guess (by time, number, order) best leads from a known line's place to this one's."""
    elapsed = np.where(np.abs(elapsed) <= LONGEST_GAP, elapsed, np.nan)
    misfit = EARTH_RADIUS * length(track[known : known + 1].predicted(elapsed) - track.nadir[line])
    half_a_line = 0.5 * interval * ORBIT_RATE * EARTH_RADIUS
    tolerance = np.array([PLACE_TOLERANCE, half_a_line, half_a_line])
    tolerance[:2] += _model_error(elapsed[:2])
    fits = misfit <= tolerance
    return int(np.where(fits, misfit, np.inf).argmin()) if fits.any() else None


def _model_error(elapsed: np.ndarray) -> np.ndarray:
    """Km by which a prediction may miss: MetOp yaws by up to 4°, and orbits differ in period."""
    path = np.abs(elapsed) * ORBIT_RATE
    return EARTH_RADIUS * (0.08 * np.minimum(path, 1) + 0.015 * path)


def _end(lines: slice, direction: int) -> int:
    return lines.stop - 1 if direction > 0 else lines.start

"""Finding the true time of each Level 1b line.

In a sound stretch the *epoch*, time − number × interval, is constant. We start from the stretch
that the header and the data set's name vouch for, and walk outward. NOAA computes a line's place
from its time code. So a place that fits the line's number shows that the code was spoilt later, and
the time can be repaired; but a place that fits the code proves nothing.
"""

from dataclasses import dataclass

import numpy as np

from clavr.instrument.tiepoints import EARTH_RADIUS, ORBIT_RATE, Track, length

JITTER = 20.0  # ms by which the epochs of sound lines may differ
LONGEST_GAP = 4 * 3_600_000.0  # ms between two lines of one file
PLACE_TOLERANCE = 25.0  # km between neighbouring lines and where their times put them
HEADER_TOLERANCE = 2000.0  # ms
SHORTEST_STRETCH = 3  # lines that must agree on a new epoch, as after a clock update
CLOCK_STEP = 2000.0  # ms by which an update may move the clock
MINUTE = 60_000.0  # ms; a name gives no seconds


@dataclass(frozen=True)
class StatedPeriod:
    """When a file begins and ends, by its header and by its name; NaN where they are silent."""

    header: tuple[float, float] = (np.nan, np.nan)
    name: tuple[float, float] = (np.nan, np.nan)
    lines: int = 0  # by the header

    def limit(self, direction: int) -> float:
        """The start (−1) or the end (1): the header's, unless the name contradicts it."""
        header, name = self.header[direction > 0], self.name[direction > 0]
        return header if np.isnan(name) or abs(header - name) <= 2 * MINUTE else name


@dataclass(frozen=True)
class Timing:
    """The true times (NaN where none can be found), and which witness was overruled."""

    time: np.ndarray
    wrong_time: np.ndarray
    wrong_number: np.ndarray
    leap: np.ndarray  # the first line after a gap that the numbers do not show
    epoch: float


def true_times(
    record: np.ndarray,
    number: np.ndarray,
    time: np.ndarray,
    track: Track,
    interval: float,
    stated: StatedPeriod,
) -> Timing:
    """Settle the times of lines that have a location, given in the order of the file."""
    count = len(time)
    true, wrong_time, wrong_number, leap = np.full(count, np.nan), *np.zeros((3, count), bool)
    since_epoch = number * interval
    epoch = time - since_epoch
    if not np.isfinite(epoch).any():
        return Timing(true, wrong_time, wrong_number, leap, np.nan)

    stretches = _stretches(epoch, since_epoch, track)
    # When the file began if no line were missing. From line to line, this cannot fall.
    origin = time - record * interval
    sound = _main_epoch(epoch, since_epoch, origin, interval, stated)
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
            elif np.isnan(by_number):
                true[lines], reference = time[lines], epoch[_end(lines, step)]
            else:
                far, gap, shift = (
                    _end(lines, step),
                    step * (by_time - by_order),
                    by_time - by_number,
                )
                ahead = far + step * np.flatnonzero(sound[far::step])[:1]
                if ahead.size:  # there must be room for the records on either side
                    is_credible = min(gap, step * (origin[ahead[0]] - origin[far])) >= -JITTER
                else:  # a gap or a clock update, if the file's end bears it out
                    limit, end = stated.limit(step), _end(slice(0, count), step)
                    edge = origin[far] + record[end] * interval
                    is_gap = gap > 0 and size >= SHORTEST_STRETCH
                    is_credible = abs(gap) <= JITTER or (
                        (is_gap or abs(shift) <= CLOCK_STEP)
                        and not step * (edge - limit) > HEADER_TOLERANCE
                        and not abs(reference + since_epoch[end] - limit) <= JITTER
                    )
                if not is_credible:
                    continue
                true[lines] = time[lines]
                if size >= SHORTEST_STRETCH:
                    reference = epoch[far]
                    leap[max(known, near)] = min(gap, abs(shift)) > CLOCK_STEP
                else:
                    wrong_number[lines] = True
            known = _end(lines, step)
    return Timing(true, wrong_time, wrong_number, leap, float(epoch[stretches[main].start]))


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
    epoch: np.ndarray,
    since_epoch: np.ndarray,
    origin: np.ndarray,
    interval: float,
    stated: StatedPeriod,
) -> np.ndarray:
    """The lines that share the likeliest epoch. The majority decides only a tie."""
    order = np.argsort(epoch)[: np.isfinite(epoch).sum()]
    ordered = epoch[order]
    starts = np.flatnonzero(np.diff(ordered, prepend=-np.inf) > JITTER)
    sizes = np.diff(starts, append=len(order))
    # The start and the end of the file as each line has them: by its number, and by its record.
    by_number = ordered[:, None] + since_epoch[[0, -1]]
    by_record = origin[order, None] + [0, (stated.lines - 1) * interval]

    def votes(ends: np.ndarray | tuple[float, float], tolerance: float) -> np.ndarray:
        agrees = (np.abs(by_number - ends) <= tolerance) | (np.abs(by_record - ends) <= tolerance)
        return np.logical_or.reduceat(agrees, starts).sum(axis=1)

    named_minutes = np.add(stated.name, [MINUTE / 2, -MINUTE / 2])
    support = votes(stated.header, HEADER_TOLERANCE) + votes(named_minutes, MINUTE)
    centrality = -np.abs(ordered[starts] - ordered[len(order) // 2])
    best = np.lexsort((centrality, sizes, votes(stated.header, JITTER), support))[-1]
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

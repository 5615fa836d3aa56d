"""Running one case or a sweep: here or on a cluster, from the start or from a checkpoint."""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from reliability.errors import AnalysisError, InputError, ReliabilityError
from reliability.methods import remote
from reliability.methods.choose import with_own_samples
from reliability.methods.common import pooled
from reliability.methods.engine import Engine, Journal, Progress, TooLongError
from reliability.methods.grid import LifeGrid
from reliability.methods.mixture import Mixture
from reliability.methods.settings import BY_MIXTURE
from reliability.studies.allowable import allowable_life
from reliability.studies.gauge import Gauge
from reliability.studies.point import analyse
from reliability.studies.record import Record, to_dataset
from reliability.studies.stack import Stack
from reliability.studies.sweep import Sweep
from reliability.text import printable

_log = logging.getLogger(__name__)

# A point that would keep one worker busy for longer is shared out among all: soon if workers would
# otherwise idle, and also for a checkpoint, which only the calling process can write.
SECONDS_IF_FEW, SECONDS_IF_SAVED = 2.0, 10.0
_FEW_POINTS = 20

Outcome = Record | str
"""A point's record, or the reason why it has none."""


def run_sweep(sweep: Sweep, progress: Progress | None, journal: Journal | None) -> xr.Dataset:
    """The result over the sweep's axes, if it has any."""
    engine = Engine(progress=progress, journal=journal)
    if not sweep.axes:
        record = _saved(journal, 0)
        if record is None:
            record = analyse(sweep.base, replace(engine, prefix=_parts_of(0)))
            _save(journal, 0, record)
        return to_dataset(record, sweep.base.lives, sweep.base.problem.life_unit)

    stack, pending = Stack(sweep), []
    for index in range(sweep.size):
        if record := _saved(journal, index):
            stack.put(index, record)
        else:
            pending.append(index)
    done = sweep.size - len(pending)
    if done:
        _log.info(f"{done:,} of {sweep.size:,} points are in the checkpoint.")
    with closing(_outcomes(sweep, pending, engine)) as outcomes:  # type: ignore[type-var]
        for index, outcome in outcomes:
            if isinstance(outcome, Record):
                _save(journal, index, outcome)
                stack.put(index, outcome)
            else:
                stack.fail(index, outcome)
            done += 1
            if progress:
                progress("Points", done, sweep.size)
    return stack.dataset()


def _parts_of(index: int) -> str:
    return f"part-{index}-"


def _saved(journal: Journal | None, index: int) -> Record | None:
    plain = journal.load(f"point-{index}") if journal else None
    return Record.from_plain(plain) if plain else None


def _save(journal: Journal | None, index: int, record: Record) -> None:
    if journal:
        journal.save(f"point-{index}", record.to_plain())
        journal.discard(_parts_of(index))


def _outcomes(sweep: Sweep, pending: list[int], engine: Engine) -> Iterator[tuple[int, Outcome]]:
    if not pending:
        return
    common = _common_mixture(sweep)
    if client := remote.active_client():
        seconds = SECONDS_IF_SAVED if engine.journal else math.inf
        if len(pending) < 2 * remote.threads(client):
            seconds = SECONDS_IF_FEW
        task, too_long = partial(_on_worker, sweep, common, seconds), []
        with closing(remote.as_finished(client, task, zip(pending))) as results:  # type: ignore[type-var]
            for position, outcome in results:
                if outcome is None:
                    too_long.append(pending[position])
                else:
                    yield (
                        pending[position],
                        str(outcome) if isinstance(outcome, Exception) else outcome,
                    )
        pending = sorted(too_long)
    for index in pending:
        progress = engine.progress
        if progress:
            is_shown = len(pending) <= _FEW_POINTS
            progress = partial(_of_point, progress, index, sweep.size) if is_shown else None
        own = replace(engine, progress=progress, prefix=_parts_of(index))
        yield index, _outcome(sweep, index, common, own)


def _of_point(
    progress: Progress, index: int, size: int, stage: str, done: int, planned: int | None
) -> None:
    progress(f"Point {index + 1:,} of {size:,}, {stage.lower()}", done, planned)


def _on_worker(sweep: Sweep, common: Mixture | None, seconds: float, index: int) -> Outcome | None:
    try:
        return _outcome(sweep, index, common, Engine(deadline=time.monotonic() + seconds))
    except TooLongError:
        return None


def _outcome(sweep: Sweep, index: int, common: Mixture | None, engine: Engine) -> Outcome:
    try:
        return analyse(sweep.case(index), engine, common)
    except (InputError, AnalysisError) as error:
        return printable(str(error))
    except (ReliabilityError, TooLongError):  # A full disk or a lost cluster is no point's fault.
        raise
    except Exception as error:
        return printable(f"an error within the package: {type(error).__name__}: {error}")


def _common_mixture(sweep: Sweep) -> Mixture | None:
    """One mixture for the middle and the ends of the sweep, and so for what lies between."""
    if sweep.size == 1:
        return None
    task, landmarks = partial(_own_mixture, sweep), sweep.landmarks()
    if client := remote.active_client():
        found = [each for _, each in sorted(remote.as_finished(client, task, zip(landmarks)))]
    else:
        found = list(map(task, landmarks))
    mixtures = [each for each in found if isinstance(each, Mixture)]
    return pooled(mixtures) if mixtures else None


def _own_mixture(sweep: Sweep, index: int) -> Mixture | None:
    """A point's mixture for its design lives, and for those that its design check will visit."""
    try:
        case = sweep.case(index)
        problem, lives, method, design = (
            case.problem,
            case.points,
            case.settings.method,
            case.design,
        )
        if method not in BY_MIXTURE:
            return None
        if design and problem.has_life:
            gauge = Gauge(design, method, Engine(deadline=math.inf))
            if design.required_life:
                lives = np.union1d(lives, gauge.required_lives())
            reading = gauge.read(problem, lives, case.budget, rough=True)
            life = allowable_life(problem, case.budget, gauge, lives, reading, roughly=True)[0]
            if 0 < life < np.inf:
                lives = np.union1d(lives, [life])
        return with_own_samples(
            problem, LifeGrid.around(lives, annual=False), method, case.budget
        ).common
    except Exception:  # The point itself will say what is wrong with it.
        return None

from pathlib import Path

import numpy as np
import psutil

from mohj import problems

PLUGIN = Path(__file__).parents[1] / "plugin"
PATIENCE = 60


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def points(n, bad=()):
    x = np.random.default_rng(n).uniform(0, 0.9, (n, 5))
    x[list(bad), 0] = 0.95
    return x


def expected(x, failed=()):
    f, _ = problems.get("zdt1", n_variables=5).evaluate(x)
    f[list(failed)] = np.nan
    return f


def gather(submitted):
    """The objectives and errors of a whole submission, whose slices must follow one another."""
    parts, errors = [], {}
    for rows, future in submitted:
        outcome = future.result(PATIENCE)
        assert (rows.start, rows.stop - rows.start) == (sum(map(len, parts)), len(outcome.f))
        parts.append(outcome.f)
        errors |= {rows.start + row: text for row, text in outcome.errors.items()}
    return np.vstack(parts), errors

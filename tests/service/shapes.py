import numpy as np

SQUARE = [(0, 1), (0, 1)]


def bowls(x):
    x = np.asarray(x, dtype=float)
    return np.stack([(x**2).sum(-1), ((x - 1) ** 2).sum(-1)], axis=-1)


def work(study, capacity=1, **options):
    """Evaluate until the study ends, and return the ids received."""
    seen = []
    with study.stream(capacity, **options) as stream:
        for batch in stream:
            seen += batch.ids.tolist()
            stream.tell(batch.ids, bowls(batch.x))
    return seen

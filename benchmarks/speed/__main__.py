"""Speed, as ratios within one run."""

import tempfile
from pathlib import Path

from benchmarks.parts import chosen
from benchmarks.speed.durable import batched, single
from benchmarks.speed.in_process import optimize, paper, pool
from benchmarks.speed.start_up import start_up

PARTS = {part.__name__: part for part in (paper, optimize, pool, single, batched, start_up)}

if __name__ == "__main__":
    for part in chosen(PARTS, __doc__):
        with tempfile.TemporaryDirectory() as folder:
            part(Path(folder))

import argparse
import tempfile
from pathlib import Path

from benchmarks.speed.durable import batched, single
from benchmarks.speed.in_process import optimize, paper, pool
from benchmarks.speed.start_up import start_up

PARTS = {part.__name__: part for part in (paper, optimize, pool, single, batched, start_up)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Speed, as ratios within one run.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=" ".join(PARTS))
    for name in parser.parse_args().parts or PARTS:
        if name not in PARTS:
            parser.error(f"there is no part {name!r}")
        with tempfile.TemporaryDirectory() as folder:
            PARTS[name](Path(folder))

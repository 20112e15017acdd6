"""Whole commands, against Python importing what any such program must."""

import subprocess
import sys
from pathlib import Path

from benchmarks.speed.ratio import Rate, compare, rate


def start_up(folder: Path) -> None:
    def runs(*command: str) -> Rate:
        def once() -> int:
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
            return 1

        return rate(once)

    mohj = str(Path(sys.executable).with_name("mohj"))
    imports = runs(sys.executable, "-c", "import numpy, grpc")
    # The rates are the other way round here, so that the ratio says how many times longer.
    compare(
        "Importing NumPy and gRPC, against mohj --help",
        imports,
        runs(mohj, "--help"),
        "at most 1.5",
        15,
    )
    paper = runs(mohj, "run", "zdt1", "--algorithm", "paper")
    compare("The same against mohj run zdt1 --algorithm paper", imports, paper, "at most 8", 9)

import argparse
import tempfile
from pathlib import Path

from benchmarks.chaos.run import run_chaos
from tests.support.postgres import Postgres

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Kill servers and workers, and audit the store.")
    parser.add_argument("--kills", type=int, default=200, help="on each store")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", choices=["sqlite", "postgresql"])
    options = parser.parse_args()
    with Postgres() as database:
        for name, postgres in (("sqlite", None), ("postgresql", database)):
            if options.only in (None, name):
                with tempfile.TemporaryDirectory() as folder:
                    counts = run_chaos(Path(folder), options.kills, options.seed, postgres)
                facts = ", ".join(f"{count} {what}" for what, count in counts.items())
                print(f"{name}: none lost or doubled, budget met exactly; {facts}", flush=True)

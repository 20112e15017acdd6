"""Carries out the runs that results.csv lacks, then writes the tables into docs/paper.md."""

import argparse
import math
import time

from threadpoolctl import threadpool_limits

from benchmarks.paper import plan, results, solvers, tables


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.paper", description=__doc__)
    parser.add_argument(
        "--rerun",
        choices=["all", *plan.ALGORITHMS, *plan.SUITES],
        help="forget the results of an algorithm, of a suite or of all, and run only those",
    )
    parser.add_argument(
        "--seconds",
        type=float,
        default=math.inf,
        help="start no run after this long; go on later, without --rerun",
    )
    options = parser.parse_args()
    deadline = time.monotonic() + options.seconds

    runs, known = plan.all_runs(), results.load()
    chosen = [r for r in runs if options.rerun in (None, "all", r.series.algorithm, r.series.suite)]
    forgotten = {run.key for run in chosen} if options.rerun else set()
    done = {
        run.key: known[run.key] for run in runs if run.key in known and run.key not in forgotten
    }
    results.save(done)
    with threadpool_limits(1):
        for run in chosen:
            if run.key not in done and time.monotonic() < deadline:
                done[run.key] = solvers.measure(run)
                results.save(done)
                print(*run.key, "GD", done[run.key].get("gd"), flush=True)
    tables.write(results.load())
    print(f"{len(done)} of {len(runs)} runs are done; wrote {tables.PAGE.name}")


if __name__ == "__main__":
    main()

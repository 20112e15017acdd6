"""Speed, each figure a ratio within one run: `python -m benchmarks.speed [PART...]`."""

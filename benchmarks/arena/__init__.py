"""MOHJ against eight other optimisers on 34 problems; docs/arena.md has the results."""

"""The command line of a benchmark that has several parts."""

import argparse
from collections.abc import Mapping
from typing import TypeVar

T = TypeVar("T")


def chosen(parts: Mapping[str, T], description: str | None) -> list[T]:
    """The parts that the command line names, or all of them."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", metavar="PART", help=" ".join(parts))
    names = parser.parse_args().parts or list(parts)
    for name in names:
        if name not in parts:
            parser.error(f"there is no part {name!r}; there are {', '.join(parts)}")
    return [parts[name] for name in names]

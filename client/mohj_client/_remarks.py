"""Remarks on standard error. They may quote a simulator, which must not steer the terminal."""

import sys


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def note(text: str) -> None:
    print("mohj:", "\n  ".join(map(printable, text.split("\n"))), file=sys.stderr)

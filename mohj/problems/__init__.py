"""Problems that a server can evaluate by name: the built-in ones, and operators' plug-ins."""

from mohj.problems._problem import Problem
from mohj.problems._registry import get, names

__all__ = ["Problem", "get", "names"]

"""The algorithm of Altinoz and Yilmaz (2019). Equation numbers are the paper's."""

from mohj._paper.search import PaperSearch

__all__ = ["PaperSearch"]

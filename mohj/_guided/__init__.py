"""The guided search: pattern search around an archive, steered by local models."""

from mohj._guided.search import GuidedSearch

__all__ = ["GuidedSearch"]

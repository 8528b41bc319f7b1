"""The two exact models, on HiGHS."""

from .search import MipFlow, MipNode

__all__ = ["MipFlow", "MipNode"]

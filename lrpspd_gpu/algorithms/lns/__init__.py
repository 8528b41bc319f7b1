"""The default solver: a race between depot sets, run by chains of ruin and recreate."""

from .search import Lns

__all__ = ["Lns"]

"""The default solver: chains of ruin and recreate, which race depot sets and anneal a plan region by region."""

from .search import Lns

__all__ = ["Lns"]

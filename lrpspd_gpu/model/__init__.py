"""Instances, plans and the plain checker. Nothing here knows a backend."""

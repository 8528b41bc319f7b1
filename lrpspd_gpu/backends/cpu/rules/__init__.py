"""Scoring for instances with windows, route limits, fleets, forbidden arcs or a number of depots."""

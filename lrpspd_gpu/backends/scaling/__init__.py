"""Turns the user's costs and loads into the integers that both backends compute with."""

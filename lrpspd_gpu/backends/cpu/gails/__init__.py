"""The local search of Derbel et al."""

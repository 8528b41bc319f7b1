"""Plans for people and for other programs."""

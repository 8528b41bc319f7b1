"""What every algorithm gets: limits, parameters, progress, checkpoints and a checked result."""

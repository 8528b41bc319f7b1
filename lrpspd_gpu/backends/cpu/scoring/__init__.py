"""The evaluator's kernels: scores, encodings, moves and units."""

"""The formats and the public files of the literature."""

"""Many runs: campaigns, islands and statistics."""

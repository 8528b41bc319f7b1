"""Many runs: campaigns, islands, statistics and throughput."""

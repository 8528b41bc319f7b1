"""The methods: each is the outer loop of one search."""

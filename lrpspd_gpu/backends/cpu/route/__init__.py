"""A stretch of a route, with a file for each part. `stretch` puts together those that an instance has."""

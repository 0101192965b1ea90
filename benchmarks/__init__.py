"""Speed, as ratios to a peer timed in the same run. Each module has a `run` function."""

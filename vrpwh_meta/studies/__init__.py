"""What tuning and benchmarking share: their inputs, their runs, and their statistics."""

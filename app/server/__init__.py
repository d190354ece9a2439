"""What every route shares: admission, threads, errors, logs and metrics."""

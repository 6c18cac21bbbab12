"""Looking after results: what they hold, what they no longer need, and their deposit."""

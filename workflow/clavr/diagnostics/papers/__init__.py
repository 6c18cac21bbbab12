"""The tables and figures of each paper, under its own numbers."""

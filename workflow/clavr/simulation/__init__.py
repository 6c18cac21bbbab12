"""Synthetic Level 1b files with known truth. Nothing here imports a mask."""

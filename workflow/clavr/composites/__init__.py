"""Cloud-free composites on a regular grid, and their NDVI time profile at a point."""

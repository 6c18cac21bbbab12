# The rules for: composite.

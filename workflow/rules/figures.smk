# The rules for: figures.

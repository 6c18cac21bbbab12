"""The figures of CERES ATBD Subsystem 4.1."""

# The rules for: ceres.

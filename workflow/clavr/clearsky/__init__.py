"""Clear-sky statistics: the equal-area grid, days, windows, vegetation and angular models."""

"""Reading, calibration and navigation: any input becomes one swath layout."""

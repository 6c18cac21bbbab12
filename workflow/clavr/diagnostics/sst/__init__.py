"""Statistics of the SST anomaly: the diagnostics of Petrenko et al. (2010), for every mask."""

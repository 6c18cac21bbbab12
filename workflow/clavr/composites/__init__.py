"""These pixels, onto these places, over these periods: maps, series and a run's region."""

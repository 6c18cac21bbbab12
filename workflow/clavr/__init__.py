"""Find clear sky in AVHRR satellite data."""

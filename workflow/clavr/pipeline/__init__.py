"""Planning a run. Light imports only: the Snakefile loads this."""

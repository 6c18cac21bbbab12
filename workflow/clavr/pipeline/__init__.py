"""Planning and running the workflow. Light imports only: the Snakefile loads this."""

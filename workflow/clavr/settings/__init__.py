"""Every setting, with its default and its limits. Light imports only: the Snakefile loads this."""

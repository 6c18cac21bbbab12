"""The jobs of rules/sites.smk."""

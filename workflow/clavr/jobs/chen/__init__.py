"""The jobs of rules/chen.smk."""

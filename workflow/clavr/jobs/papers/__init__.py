"""The jobs of rules/papers.smk."""

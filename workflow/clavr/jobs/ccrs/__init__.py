"""The job of rules/ccrs.smk."""

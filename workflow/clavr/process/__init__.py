"""The process that clavr runs in: its machine, code and start, and its way to the job server."""

# Snakemake applies these to every run of this workflow.
rerun-incomplete: true
scheduler: greedy # the default solves an integer program before each job

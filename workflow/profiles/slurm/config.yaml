# clavr run --config F -- --profile slurm
# Each rule states its own memory and time. Add your account and partition with
#   --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 100
latency-wait: 60
keep-going: true
retries: 1

# Most rules take seconds, so a day's rules share two batch jobs.
groups:
  - calibrate=first_pass
  - clavr1=first_pass
  - crds=first_pass
  - clavr1_grid=first_pass
  - crds8=second_pass
  - adm=second_pass
  - clavr3=second_pass
  - clavr3_grid=second_pass

# conda env create -f envs/clavr.yaml && conda activate clavr && pip install --no-deps .
name: clavr
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt

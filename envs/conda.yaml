# For sites that use conda. It supplies Python and make; the packages come from the same hashed lock as everywhere else.
#   conda env create -f envs/conda.yaml && conda activate qrlife
#   pip install --no-deps --no-build-isolation .
name: qrlife
channels:
  - conda-forge
dependencies:
  - python=3.11
  - make
  - pip
  - pip:
      - --require-hashes
      - -r requirements.lock

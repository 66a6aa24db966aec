# conda env create -f environment.yml && conda activate segbf-edu && pip install .
#
# This file exists twice, at the root and in binder/, because Binder reads only the second.
# Keep the two equal. pip adds the toolkit itself and its remaining dependencies.
name: segbf-edu
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - anywidget>=0.9
  - ipykernel>=7.1 # Binder's base has 7.0.1, which cannot update a widget from a thread
  - ipywidgets>=8.1
  - joblib>=1.4
  - jupyterlab>=4.2
  - llvmlite>=0.44
  - matplotlib-base>=3.9
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2.2
  - scipy>=1.13
  - shapely>=2.0.6
  - tqdm>=4.66
  - voila>=0.5.8

name: wecnb
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - capytaine>=3,<4
      - daqp>=0.7
      - filelock>=3.12
      - ipykernel>=6.29
      - joblib>=1.4
      - jupyter-book>=1.0.4,<2
      - jupytext>=1.16
      - matplotlib>=3.9
      - netcdf4>=1.7
      - numba>=0.61
      - numpy>=2.0
      - pandas>=2.2
      - papermill>=2.6
      - pillow>=10
      - platformdirs>=4
      - pyyaml>=6
      - scipy>=1.13
      - sphinx-exercise>=1.0
      - sphinx-mathjax-offline>=0.0.2
      - tqdm>=4.66
      - xarray>=2024.9
      - -c constraints.txt
      - -e .[lab,test]

site_name: teos_jax
site_description: TEOS-10 seawater thermodynamics in JAX
use_directory_urls: false
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
extra_css: [tables.css]
hooks: [docs/api_pages.py]
exclude_docs: |
  *.py
  __pycache__/
validation:
  omitted_files: warn
  anchors: warn
markdown_extensions:
  - tables
  - attr_list
  - toc: { permalink: true }
  - pymdownx.highlight
  - pymdownx.superfences
nav:
  - Start here:
      - index.md
      - tutorials/emulator.md
      - tutorials/inverse.md
      - tutorials/batch.md
      - choosing.md
  - Guide:
      - arguments.md
      - gsw.md
      - differences.md
      - datasets.md
      - gradients.md
      - equations-of-state.md
      - columns.md
      - models.md
      - ocean.md
      - budgets.md
      - observations.md
      - stabilising.md
      - scaling.md
      - pytorch.md
      - examples.md
  - Measurements:
      - accuracy.md
      - performance.md
      - accelerators.md
  # docs/api_pages.py adds the API here.
  - Project:
      - contributing.md
      - compiler.md
      - references.md

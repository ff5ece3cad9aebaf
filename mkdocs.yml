# `make docs` builds the manual into site/. Its pages fetch nothing from the network.
site_name: ashore
site_description: Raw ocean telemetry to CF NetCDF
strict: true
use_directory_urls: false  # so that site/index.html opens without a server
exclude_docs: |
  *.py
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false  # it would come from the network; Pygments colours the code instead
  navigation_depth: 3
extra_css: [manual.css]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [pipeline, flows]
          options:
            docstring_style: numpy
            docstring_section_style: list
            separate_signature: true
            show_root_heading: true
            show_source: false

markdown_extensions:
  - attr_list
  - mkdocs-click
  - pymdownx.highlight:
      noclasses: true
      pygments_style: default
      pygments_lang_class: true
  - pymdownx.superfences
  - toc:
      permalink: "#"

nav:
  - Home: index.md
  - Getting started:
      - For a scientist: tutorials/scientist.md
      - For an operator: tutorials/operator.md
      - For an archivist: tutorials/archivist.md
      - Gallery: gallery.md
  - Running it:
      - At a centre: operating.md
      - The registry: registry.md
      - The morning report: report.md
      - Commands: commands.md
  - Using the data:
      - Products: products.md
      - Variables: variables.md
      - Argo files and BUFR: argo.md
      - Python: api.md
  - Formats:
      - What ashore reads: formats/index.md
      - Sea-Bird: formats/seabird.md
      - SOLO: formats/solo.md
      - APEX: formats/apex.md
      - Arvor: formats/arvor.md
      - Waverider: formats/waverider.md
      - Iridium: formats/iridium.md
  - Calibration and QC:
      - Calibration: calibration.md
      - QC of floats: qc/floats.md
      - QC of casts: qc/casts.md
      - QC of waves: qc/waves.md
  - Maintaining it:
      - Architecture: architecture.md
      - Adding an instrument: adding-an-instrument.md
      - Real data for the tests: real-data.md
      - Performance: performance.md
  - Terms and sources:
      - Glossary: glossary.md
      - Bibliography: bibliography.md

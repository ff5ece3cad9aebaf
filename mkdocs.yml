# `make docs` builds the manual into site/. Its pages fetch nothing from the network.
site_name: ashore
site_description: Raw ocean telemetry to CF NetCDF
strict: true
use_directory_urls: false  # so that site/index.html opens without a server
exclude_docs: |
  *.py
  __pycache__/

validation:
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
          paths: [pipeline]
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
  - pymdownx.superfences
  - toc:
      permalink: "#"

nav:
  - Home: index.md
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
      - Sea-Bird: formats/seabird.md
      - SOLO: formats/solo.md
      - APEX: formats/apex.md
      - Arvor: formats/arvor.md
      - Waverider: formats/waverider.md
      - Iridium: formats/iridium.md
  - Quality control:
      - Floats: qc/floats.md
      - Casts: qc/casts.md
      - Waves: qc/waves.md
  - Maintaining it:
      - Architecture: architecture.md
      - Adding an instrument: adding-an-instrument.md
      - Performance: performance.md

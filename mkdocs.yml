site_name: rankmod
strict: true
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
exclude_docs: |
  *.py
  __pycache__/
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Guides:
      - guides/tutorial.md
      - guides/install.md
      - guides/python.md
      - guides/models.md
      - guides/constructs.md
      - guides/files.md
      - guides/channels.md
      - guides/comparing.md
      - guides/own-code.md
      - guides/clusters.md
  - Theory:
      - theory/counting.md
      - theory/gluings.md
      - theory/lengths.md
      - theory/codes.md
      - theory/models.md
      - theory/reads.md
      - theory/sources.md
  - Reference:
      - reference/usage.md
      - reference/commands.md
      - reference/python.md
      - reference/inputs.md
      - reference/batch.md
      - reference/results.md
      - reference/benchmarks.md
      - reference/formats.md
      - reference/upgrading.md
      - reference/architecture.md

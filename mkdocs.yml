site_name: shearcal
site_description: Formulas for the shear strength of reinforced concrete, set against real tests
use_directory_urls: false # so that the built site opens from a folder too
hooks: [scripts/site_hooks.py]
extra_css: [site.css]

theme:
  name: material
  font: false # no page asks another server for anything
  palette: { primary: white, accent: blue }
  features: [navigation.sections, navigation.footer, search.highlight, toc.follow]

validation:
  omitted_files: warn
  anchors: warn

markdown_extensions:
  - tables
  - md_in_html
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

plugins:
  - search:
      lang: [en, ja]
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            show_labels: false
            separate_signature: true
            members_order: source
            docstring_section_style: list
            filters: ["!^_"]
            docstring_options: { warn_missing_types: false, returns_named_value: false, returns_multiple_items: false }

nav:
  - Start: index.md
  - Tutorial: tutorial.md
  - チュートリアル: tutorial.ja.md
  - Guides:
      - guides/your-tests.md
      - guides/from-a-paper.md
      - guides/curation.md
      - guides/leaderboard.md
      - guides/describing.md
      - guides/formula-studies.md
      - guides/own-formula.md
      - guides/discover.md
      - guides/design-equation.md
      - guides/assess.md
      - guides/member-design.md
      - guides/plan.md
      - guides/study-files.md
      - guides/printing.md
      - guides/dashboard.md
      - guides/python.md
      - guides/plugins.md
  - Methods:
      - methods/statistics.md
      - methods/fitting.md
      - methods/reliability.md
      - methods/reading.md
      - methods/recalibrations.md
      - methods/proposals.md
      - methods/benchmarks.md
  - Reference:
      - reference/command-line.md
      - reference/api.md
      - reference/json.md
      - reference/files.md
      - reference/columns.md
      - reference/datasets.md
      - reference/models.md
      - Model families:
          - reference/models/codes.md
          - reference/models/arakawa.md
          - reference/models/research.md
          - reference/models/suzuki.md
          - reference/models/circular.md
          - reference/models/psr.md
          - reference/models/hoops.md
          - reference/models/punching.md
          - reference/models/walls.md
          - reference/models/proposals.md
      - reference/store.md
      - reference/glossary.md
      - reference/misprints.md
      - reference/bibliography.md
  - upgrading.md
  - contributing.md

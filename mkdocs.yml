site_name: seastate
site_description: "Waves, RAOs and vessel motion: give any two and find the third."
strict: true
# The site opens from a folder with no server, and fetches nothing.
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/site/hooks.py]
extra_css: [site/extra.css]
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    primary: custom
  icon:
    logo: material/waves

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [core, registry]
          options:
            docstring_style: null
            extensions: [docs/site/docstrings.py]
            preload_modules: [seastate_core]
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false

nav:
  - Start: index.md
  - Tasks:
      - The sea from my ship: tasks/sea-from-my-ship.md
      - Will my crane tip stay within its limit?: tasks/crane-tip.md
      - Plan a job: tasks/plan-a-job.md
      - Run it on board: tasks/on-board.md
      - Get an RAO: tasks/get-an-rao.md
      - Reprocess an archive: tasks/archive.md
      - Work in Python: tasks/python.md
      - My file is not read: tasks/file-not-read.md
      - Write a plugin: tasks/write-a-plugin.md
  - Look up:
      - conventions.md
      - glossary.md
      - flags.md
      - inputs.md
      - operations.md
      - report.md
      - watch.md
      - reference.md
      - Formats:
          - formats/tables.md
          - formats/motion.md
          - formats/imu.md
          - formats/waves.md
          - formats/thredds.md
          - formats/raos.md
  - Methods:
      - Motion:
          - methods/windows.md
          - methods/measured.md
          - methods/response.md
          - methods/compare.md
          - methods/short-term.md
          - methods/imu.md
      - The sea state:
          - methods/whittle.md
          - methods/bayesian.md
          - methods/iterative.md
          - methods/calibrate.md
      - RAOs:
          - methods/hull.md
          - methods/barge.md
          - methods/semisub.md
          - methods/ratio.md
          - methods/oscillator.md
          - methods/tuned.md
      - Planning:
          - methods/envelope.md
          - methods/workability.md
          - methods/hybrid.md
          - methods/operability.md
      - accuracy.md
      - limits.md
      - references.md
  - For programmers:
      - plugins.md
      - architecture.md

# The navigation is read from docs/index.md, by tools/manual.py.
site_name: plp-data
site_description: The benchmark package for the Production Leveling Problem
use_directory_urls: false
strict: true
hooks: [tools/manual.py]
watch: [plp_data, reference_solver]
not_in_nav: /repository/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # or each reader's browser would call a font server
  features: [navigation.sections, content.code.copy]

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: ["tools/manual.py:ExamplesAsCode"]
            # Griffe cannot see the constructors that attrs writes; tests/test_docstrings.py checks the parameters.
            docstring_options:
              { warn_unknown_params: false, warn_missing_types: false, returns_multiple_items: false }
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_symbol_type_heading: true

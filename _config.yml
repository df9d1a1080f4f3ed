title: Relative Motion and Rendezvous
author: ""
copyright: ""
only_build_toc_files: true
# The book's root is the repository's, so everything that is not the book must be left out by name.
exclude_patterns: [".*", "**/.*", _build, node_modules, dist, docs, tests, benchmarks, printing, relmo, README.md]

execute:
  execute_notebooks: cache  # book/_ext/relmo_running.py fills it, and drops it when relmo changes
  timeout: 300
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/reference/references.bib]

html:
  home_page_in_navbar: true

launch_buttons:
  notebook_interface: jupyterlab

sphinx:
  extra_extensions: [sphinx-mathjax-offline, sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    relmo_book: book/_ext
  recursive_update: true
  config:
    add_module_names: false
    autodoc_member_order: bysource
    autodoc_preserve_defaults: true
    autodoc_typehints: none
    default_role: py:obj
    napoleon_use_ivar: true
    napoleon_use_param: false  # or a description that two arguments share is printed for each
    napoleon_use_rtype: false
    toc_object_entries: false
    bibtex_reference_style: author_year
    myst_heading_anchors: 3
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    nb_execution_show_tb: true
    nb_execution_raise_on_error: true
    html_theme_options:
      footer_content_items: []
      navigation_with_keys: false  # the arrow keys belong to the sliders

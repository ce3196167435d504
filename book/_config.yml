title: Learning from rankings
author: the ranklib developers
copyright: "2026"
only_build_toc_files: true

repository:
  url: ""  # https://github.com/OWNER/NAME makes each chapter offer Colab and Binder

execute:
  execute_notebooks: "off"  # scripts/build_book.py runs them, so that it can skip missing data

parse:
  myst_enable_extensions: [dollarmath, colon_fence]

html:
  use_repository_button: false
  home_page_in_navbar: true

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    myst_heading_anchors: 3
    napoleon_use_ivar: true
    nb_merge_streams: true
    html_theme_options:
      navbar_persistent: []
      logo:
        text: Learning from rankings

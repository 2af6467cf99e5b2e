title: Bursting Neurons
author: The Bursting Neurons authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", "venv", "_build", "_course"]

execute:
  execute_notebooks: cache
  timeout: 300
  raise_on_error: true
  show_tb: true
  stderr_output: warn

parse:
  myst_enable_extensions: [amsmath, colon_fence, dollarmath]

sphinx:
  extra_extensions: [sphinx-mathjax-offline, sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    citations: book/_ext
    cross_references: book/_ext
    dark_figures: book/_ext
    execution: book/_ext
    figure_files: book/_ext
    folded_code: book/_ext
    glossary_links: book/_ext
    inline_formulas: book/_ext
    live_scripts: book/_ext
    page_layout: book/_ext
    redirects: book/_ext
    repository: book/_ext
  config:
    html_static_path: [book/_static]
    html_css_files: [theme.css, book.css, code.css, figures.css, print.css]
    html_js_files: [printing.js, zoom.js]
    # MathJax would measure the text's face, perhaps before it has loaded.
    mathjax3_config: {chtml: {matchFontHeight: false, scale: 1.06}}
    html_context: {default_mode: auto}
    nb_merge_streams: true  # or a slow loop prints each row in a box of its own
    html_use_index: false
    default_role: literal
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_custom_sections: [[Attributes, params_style]]  # keeps "a, b:" together
    toc_object_entries: false
    html_theme_options:
      # With the default, the theme draws two search bars and its menu button is dead.
      navbar_persistent: []
      # These would point at Jupyter Book's own repository. The extension turns them on.
      launch_buttons: {}
      use_repository_button: false
      use_issues_button: false
      use_edit_page_button: false
      home_page_in_toc: true

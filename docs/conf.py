"""How Sphinx builds the manual: `sphinx-build -W docs build/manual`."""

import orbtour

project = html_title = "orbtour"
release = orbtour.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False
highlight_language = "none"
smartquotes = False  # which would make a dash of an option's two hyphens

myst_heading_anchors = 4  # the anchors that a repository's own viewer gives, so links work in both
suppress_warnings = ["misc.highlighting_failure"]  # CSV and the like are shown plain

default_role = "code"  # docstrings put names in single backticks, as Markdown does
napoleon_google_docstring = False
# A record's fields are its parameters too, and only there may one entry have several names.
napoleon_custom_sections = [("Attributes", "Parameters")]
napoleon_use_rtype = False
autodoc_default_options = {"members": True}
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
autodoc_type_aliases = {"ArrayLike": "ArrayLike"}
autodoc_member_order = "bysource"
python_use_unqualified_type_names = True

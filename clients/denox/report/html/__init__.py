"""The HTML report: `sections` fill the `templates`, and `charts` draw."""

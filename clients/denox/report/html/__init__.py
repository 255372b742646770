"""The HTML report: `model` picks the plans, `sections` fill the `templates`, and `charts` draw."""

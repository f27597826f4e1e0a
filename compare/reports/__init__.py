"""The HTML report, with its sections, charts and tables."""

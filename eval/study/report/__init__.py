"""The report of a study: its figures, and those as a page, SVG pictures and CSV tables."""

"""The report of a study: its figures, and those as a page, SVG pictures and CSV tables."""

from eval.study.report.contents import figures
from eval.study.report.document import page, write_report

__all__ = ["figures", "page", "write_report"]

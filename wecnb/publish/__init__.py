"""What makes the book: its style, diagrams, results ledger and build. Chapters import from here."""

from wecnb.publish.diagrams import Diagram
from wecnb.publish.ledger import Reproduction
from wecnb.publish.page import plain, say, show, source, table
from wecnb.publish.style import panels, plot_runs, use_style

__all__ = [
    "Diagram",
    "Reproduction",
    "panels",
    "plain",
    "plot_runs",
    "say",
    "show",
    "source",
    "table",
    "use_style",
]

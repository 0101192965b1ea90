"""Block diagrams, flowcharts and device sketches, in one style."""

from itertools import pairwise
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.patches import Circle, FancyBboxPatch, Polygon, Rectangle

from wecnb.publish.style import WIDTH

Point = tuple[float, float]
INK = "#222222"
FILLS = {
    "plant": "#dcebf7",
    "control": "#fbe5d1",
    "sea": "#d9f0e8",
    "plain": "#f2f2f2",
    "solid": "#b9b9b9",
}


class Node:
    """A shape with its centre and size. The four sides are points that arrows can join."""

    def __init__(self, x: float, y: float, width: float, height: float) -> None:
        self.x, self.y = x, y
        self.left, self.right = (x - width / 2, y), (x + width / 2, y)
        self.bottom, self.top = (x, y - height / 2), (x, y + height / 2)


class Diagram:
    """A canvas 10 units wide and `height` units high, with the origin at the bottom left.

    A `kind` is a key of `FILLS`: the same colour means the same role in every diagram.
    """

    def __init__(self, height: float) -> None:
        self.figure = plt.figure(figsize=(WIDTH, WIDTH * height / 10), layout="constrained")
        self.figure.set_layout_engine("none")  # only this order survives a call to savefig
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, 10), ylim=(0, height))
        self.axes.set_axis_off()

    def text(self, x: float, y: float, words: str, **options: Any) -> None:
        """Write a label, centred unless `options` say otherwise."""
        style = {"ha": "center", "va": "center", "fontsize": 9, "color": INK, "zorder": 5}
        self.axes.text(x, y, words, **{**style, **options})

    def box(
        self,
        x: float,
        y: float,
        words: str,
        width: float = 2,
        height: float = 0.7,
        kind: str = "plain",
    ) -> Node:
        """A block or a step, centred on (x, y)."""
        corner, rounding = (x - width / 2, y - height / 2), "round,pad=0,rounding_size=0.08"
        self.axes.add_patch(FancyBboxPatch(corner, width, height, rounding, **_paint(kind)))
        self.text(x, y, words)
        return Node(x, y, width, height)

    def decision(self, x: float, y: float, words: str, width: float = 3, height: float = 1) -> Node:
        """A question in a flowchart."""
        node = Node(x, y, width, height)
        self.axes.add_patch(
            Polygon([node.left, node.top, node.right, node.bottom], **_paint("plain"))
        )
        self.text(x, y, words)
        return node

    def circle(
        self, x: float, y: float, words: str = "Σ", radius: float = 0.22, kind: str = "plain"
    ) -> Node:
        """A summing point, a machine or a neuron."""
        self.axes.add_patch(Circle((x, y), radius, **_paint(kind)))
        self.text(x, y, words)
        return Node(x, y, 2 * radius, 2 * radius)

    def body(self, x: float, y: float, width: float, height: float, kind: str = "plant") -> Node:
        """A square-cornered part of a device, centred on (x, y)."""
        self.axes.add_patch(
            Rectangle((x - width / 2, y - height / 2), width, height, **_paint(kind))
        )
        return Node(x, y, width, height)

    def line(self, *points: Point, **options: Any) -> None:
        """A line through the points."""
        self.axes.plot(
            *zip(*points, strict=True), **{"color": INK, "lw": 1, "zorder": 2, **options}
        )

    def arrow(
        self, *points: Point, label: str = "", both: bool = False, dashed: bool = False
    ) -> None:
        """An arrow through the points. The label goes above, or right of, its longest leg."""
        style = "--" if dashed else "-"
        if len(points) > 2:
            self.line(*points[:-1], ls=style)
        head = {"arrowstyle": "<|-|>" if both else "-|>", "shrinkA": 0, "shrinkB": 0}
        self.axes.annotate(
            "", points[-1], points[-2], arrowprops={**head, "color": INK, "lw": 1, "ls": style}
        )
        if label:
            a, b = max(pairwise(np.array(points)), key=lambda leg: np.hypot(*(leg[1] - leg[0])))
            x, y = (a + b) / 2
            if abs(b[0] - a[0]) >= abs(b[1] - a[1]):
                self.text(x, y + 0.06, label, va="bottom")
            else:
                self.text(x + 0.09, y, label, ha="left")

    def chain(self, *nodes: Node) -> None:
        """Arrows from each node to the next, between the sides that face each other."""
        for a, b in pairwise(nodes):
            if abs(b.x - a.x) > abs(b.y - a.y):
                self.arrow(*((a.right, b.left) if b.x > a.x else (a.left, b.right)))
            else:
                self.arrow(*((a.top, b.bottom) if b.y > a.y else (a.bottom, b.top)))

    def water(self, left: float, right: float, bed: float, level: float) -> None:
        """The sea between two x positions, with waves on top and the seabed below."""
        x = np.linspace(left, right, 200)
        surface = level + 0.09 * np.sin(3.2 * x)
        self.axes.fill_between(x, bed, surface, color=FILLS["sea"], lw=0, zorder=0)
        self.axes.plot(x, surface, color="#009E73", lw=1.2, zorder=1)
        self.axes.fill_between([left, right], bed - 0.15, bed, color=FILLS["solid"], lw=0)

    def spring(self, x: float, bottom: float, top: float, width: float = 0.24) -> None:
        """A vertical spring."""
        sway = np.r_[0, 0, np.tile([1, -1], 4), 0, 0] * width / 2
        self.line(*zip(x + sway, np.linspace(bottom, top, sway.size), strict=True))


def _paint(kind: str) -> dict[str, Any]:
    return {"facecolor": FILLS[kind], "edgecolor": INK, "lw": 0.9, "zorder": 3}

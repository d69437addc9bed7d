"""The look of every figure. Colours are Okabe and Ito's, which colour-blind readers tell apart."""
import io
import warnings
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib import figure, lines, ticker

from .results import Record, grouped, printable

STRATEGY_COLORS = {"serial": "#888888", "atomic": "#D55E00", "coloring": "#E69F00",
                   "block-coloring": "#56B4E9", "owner": "#0072B2", "private": "#CC79A7",
                   "gather": "#B8A900", "automatic": "#332288", "reduction": "#882255",
                   "pull": "#44AA99", "fastest": "#000000", "node-loop": "#999933",
                   "hand-owner": "#661100", "schedule": "#88CCEE", "batches": "#AA4499",
                   "plain": "#aaaaaa", "literal": "#c4c4c4", "called": "#555555"}
RING_COLOR = "#009E73"
MARKERS = {"traditional": "s", "proposed": "o", "reuse": "D", "ring": "*", "fused": "P",
           "element": "^", "edge": "v", "upwind": "X", "roe": "h", "green-gauss": "<",
           "neighbours": ">", "gauss-seidel": "p", "fortran": "d", "header": "8"}
GUIDE = {"color": "black", "linewidth": 0.8, "linestyle": "--"}

matplotlib.rcdefaults()  # whatever the user's matplotlibrc says
matplotlib.rcParams.update({
    "font.size": 9, "axes.titlesize": 9.5, "axes.spines.top": False, "axes.spines.right": False,
    "axes.grid": True, "axes.axisbelow": True, "grid.color": "#e6e6e6", "legend.frameon": False,
    "legend.fontsize": 8, "lines.linewidth": 1.4, "lines.markersize": 5, "pdf.fonttype": 42,
    "svg.hashsalt": "edgemetrics"})


def color_of(variant: str) -> str:
    _, algorithm, strategy = variant.split("/")
    return RING_COLOR if algorithm in ("ring", "fused") else STRATEGY_COLORS.get(strategy, "black")


def line_of(variant: str) -> dict[str, Any]:
    """The strategy gives the colour and the algorithm the marker."""
    marker = MARKERS.get(variant.split("/")[1], "o")
    return {"color": color_of(variant), "marker": marker, "markersize": 8 if marker == "*" else 4.5}


def literal(text: str) -> str:
    """Keeps matplotlib from reading a user's dollar signs as mathematics."""
    return printable(text).replace("$", r"\$")


def log_axis(axes: Any, which: str, ticks: list[int] | None = None) -> None:
    """With plain numbers; call it after plotting, since the range picks the ticks."""
    getattr(axes, f"set_{which}scale")("log")
    axis = getattr(axes, f"{which}axis")
    low, high = sorted(axis.get_view_interval())
    steps = (1,) if high > 300 * low else (1, 2, 5) if high > 6 * low else (1, 1.5, 2, 3, 5, 7)
    axis.set_major_locator(ticker.FixedLocator(ticks) if ticks
                           else ticker.LogLocator(subs=steps, numticks=9))
    axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    axis.set_minor_locator(ticker.NullLocator())


def thread_axis(axes: Any, most: int) -> None:
    log_axis(axes, "x", [2 ** power for power in range(most.bit_length())])
    axes.set_xlabel("threads")


def panels(count: int, columns: int = 3, height: float = 2.7, **shared: bool) -> list[Any]:
    columns = min(columns, count)
    rows = -(-count // columns)
    canvas = figure.Figure(figsize=(max(6.5, 3.1 * columns), height * rows + 0.3),
                           constrained_layout=True)
    if count % columns == 0:
        return list(canvas.subplots(rows, columns, squeeze=False, **shared).flat)
    # The last row's panels widen to fill it.
    last = count % columns
    places = canvas.add_gridspec(rows, columns * last)
    grid: list[Any] = []
    for i in range(count):
        row, column = divmod(i, columns)
        width = columns if row == rows - 1 else last
        grid.append(canvas.add_subplot(places[row, column * width:(column + 1) * width],
                                       **{key: grid[0] for key in shared if grid}))
    return grid


def legend_beside(axes: Any) -> None:
    handles, labels = axes.get_legend_handles_labels()
    entries = dict(zip(labels, handles))
    axes.legend(entries.values(), entries.keys(), loc="upper left", bbox_to_anchor=(1.02, 1))


def key_below(canvas: Any, records: list[Record],
              guides: dict[str, dict[str, Any]] | None = None) -> None:
    """Names the colours and the markers, in room that is added under the panels."""
    colors = grouped(records, lambda r: "ring and fused" if r.uses_rings else r.strategy)
    entries = {name: lines.Line2D([], [], color=color_of(own[0].variant), linewidth=3)
               for name, own in colors.items()}
    if len(markers := grouped(records, lambda r: r.algorithm)) > 1:
        entries |= {name: lines.Line2D([], [], linestyle="",
                                       **{**line_of(own[0].variant), "color": "black"})
                    for name, own in markers.items()}
    entries |= {name: lines.Line2D([], [], **look) for name, look in (guides or {}).items()}
    columns = min(len(entries), int(canvas.get_figwidth() / (1.5 if len(markers) > 1 else 1.3)))
    inches = 0.17 * -(-len(entries) // columns) + 0.12
    canvas.set_figheight(canvas.get_figheight() + inches)
    share = inches / canvas.get_figheight()
    canvas.get_layout_engine().set(rect=(0, share, 1, 1 - share))
    canvas.legend(entries.values(), entries.keys(), loc="lower center", ncol=columns,
                  columnspacing=1.2, borderaxespad=0.1)


@dataclass(frozen=True)
class Figure:
    name: str
    caption: str
    canvas: Any
    folded_under: str = ""  # closed at first on the page, under these words

    def rendered(self, kind: str) -> bytes:
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
        stream = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.canvas.savefig(stream, format=kind, dpi=150, metadata=undated.get(kind))
        # One layout serves all formats.
        self.canvas.set_layout_engine("none")
        return stream.getvalue()

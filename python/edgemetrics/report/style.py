"""The look of every figure. Colours are Okabe and Ito's, which colour-blind readers tell apart."""
import io
import warnings
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib import figure, lines, ticker

from .results import Record, grouped, printable

SOLID, DASHED, DOTTED, DASH_DOT = "-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.3, 1, 1.3))
# A colour, a marker and a line for each strategy. The last two tell them apart in grey.
LOOKS: dict[str, tuple[str, str, Any]] = {
    "serial": ("#888888", ".", SOLID), "atomic": ("#D55E00", "v", DOTTED),
    "coloring": ("#E69F00", "^", DASH_DOT), "block-coloring": ("#56B4E9", "s", DASHED),
    "owner": ("#0072B2", "o", SOLID), "private": ("#CC79A7", "D", DOTTED),
    "gather": ("#B8A900", "X", DASHED), "automatic": ("#332288", "P", DASH_DOT),
    "reduction": ("#882255", "<", DASHED), "pull": ("#44AA99", ">", SOLID),
    "fastest": ("#666666", "p", DOTTED), "node-loop": ("#999933", "d", DASH_DOT),
    "hand-atomic": ("#F4A582", "3", DOTTED), "hand-coloring": ("#DDCC77", "4", DASH_DOT),
    "hand-owner": ("#661100", "h", DASHED), "schedule": ("#88CCEE", "x", SOLID),
    "batches": ("#AA4499", "+", DASHED), "plain": ("#aaaaaa", "|", DOTTED),
    "literal": ("#c4c4c4", "1", DASHED), "called": ("#555555", "2", DASH_DOT),
    "ring": ("#009E73", "*", SOLID), "fused": ("#009E73", "H", DASHED)}
# These tell apart algorithms that share a strategy and a panel.
FILLS = ("full", "none", "left", "right", "bottom", "top")
GUIDE = {"color": "black", "linewidth": 0.8, "linestyle": "--"}

matplotlib.rcdefaults()  # whatever the user's matplotlibrc says
matplotlib.rcParams.update({
    "font.size": 9, "axes.titlesize": 9.5, "axes.spines.top": False, "axes.spines.right": False,
    "axes.grid": True, "axes.axisbelow": True, "grid.color": "#e6e6e6", "legend.frameon": False,
    "legend.fontsize": 8, "lines.linewidth": 1.4, "lines.markersize": 5, "pdf.fonttype": 42,
    "svg.hashsalt": "edgemetrics"})


def kind_of(variant: str) -> str:
    """Returns the variant's strategy, unless it is one of the library's kernels."""
    _, algorithm, strategy = variant.split("/")
    return algorithm if algorithm in ("ring", "fused") else strategy


def line_of(variant: str) -> dict[str, Any]:
    color, marker, line = LOOKS.get(kind_of(variant), ("black", "8", SOLID))
    return {"color": color, "marker": marker, "linestyle": line,
            "markersize": 8 if marker == "*" else 5}


def color_of(variant: str) -> str:
    return str(line_of(variant)["color"])


def lines_of(records: list[Record]) -> dict[str, dict[str, Any]]:
    """Chooses the looks of one panel's variants."""
    kinds = grouped(sorted({r.variant for r in records}), kind_of)
    return {variant: {**line_of(variant), "fillstyle": FILLS[i % len(FILLS)]}
            for same in kinds.values() for i, variant in enumerate(same)}


def simd_note(records: list[Record]) -> str:
    """Is empty unless the records are of both kinds."""
    both = len({r.uses_simd for r in records}) > 1
    return " Plain bars include SIMD and prefetching; hatched ones are scalar loops." * both


def hatch_of(record: Record, among: list[Record]) -> str:
    return "////" if simd_note(among) and not record.uses_simd else ""


def time_label(records: list[Record]) -> str:
    units = {r.unit for r in records}
    return f"ns per {units.pop()}" if len(units) == 1 else "ns per cell (edge loops: per edge)"


def literal(text: str) -> str:
    """Keeps matplotlib from reading a user's dollar signs as mathematics."""
    return printable(text).replace("$", r"\$")


def log_axis(axes: Any, which: str, ticks: list[int] | None = None) -> None:
    """Gives the axis plain numbers. Call it after plotting, since the range picks the ticks."""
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


def key_below(canvas: Any, records: list[Record], guides: dict[str, dict[str, Any]] | None = None,
              by_variant: bool = False, **shared_look: str) -> None:
    """Names the strategies, or else each variant, in space that is added under the panels."""
    looks = lines_of(records) if by_variant else {
        kind_of(r.variant): line_of(r.variant) for r in records}
    looks = {name: look | shared_look for name, look in looks.items()}
    entries = {name: lines.Line2D([], [], **look)
               for name, look in (looks | (guides or {})).items()}
    column_inches = 0.5 + 0.058 * max(map(len, entries))
    columns = max(1, min(len(entries), int(canvas.get_figwidth() / column_inches)))
    inches = 0.17 * -(-len(entries) // columns) + 0.12
    canvas.set_figheight(canvas.get_figheight() + inches)
    share = inches / canvas.get_figheight()
    canvas.get_layout_engine().set(rect=(0, share, 1, 1 - share))
    canvas.legend(entries.values(), entries.keys(), loc="lower center", ncol=columns,
                  columnspacing=1, handlelength=3, borderaxespad=0.1)


@dataclass(frozen=True)
class Figure:
    name: str
    caption: str
    canvas: Any
    folded_under: str = ""  # closed at first on the page, under these words
    source: str = ""  # the results file, if it is from one alone

    def rendered(self, kind: str) -> bytes:
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
        stream = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.canvas.savefig(stream, format=kind, dpi=150, metadata=undated.get(kind))
        # One layout serves all formats. With "none" each is still drawn twice, which costs 15%.
        self.canvas.set_layout_engine(None)
        return stream.getvalue()

"""A table of plain text, and its HTML, Markdown and LaTeX."""
import html
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from .latex import latex_table, latex_text
from .results import printable


@dataclass(frozen=True)
class Cell:
    text: str
    note: str = ""  # under the text on the page, and after it elsewhere
    strong: bool = False

    @property
    def in_one_line(self) -> str:
        return f"{self.text} {self.note}" if self.note else self.text

    def as_html(self) -> str:
        text = html.escape(self.text)
        return ((f"<strong>{text}</strong>" if self.strong else text)
                + (f"<small>{html.escape(self.note)}</small>" if self.note else ""))

    def as_markdown(self) -> str:
        text = markdown_text(self.in_one_line)
        return f"**{text}**" if self.strong else text

    def as_latex(self) -> str:
        text = latex_text(self.in_one_line)
        return rf"\textbf{{{text}}}" if self.strong else text


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]|~$])", r"\\\1", html.escape(printable(text), quote=False))


def figure_text(value: float) -> str:
    """Three significant digits, without an exponent where none is needed."""
    return f"{value:,.0f}" if 99.95 <= abs(value) < 1e7 else f"{value:#.3g}"


@dataclass(frozen=True)
class Table:
    name: str
    caption: str
    header: list[str]
    rows: Sequence[Sequence[str | Cell]]
    text_columns: int = 1  # these come first and align left
    folded: bool = False  # closed at first on the page
    label: str = ""  # such as "Table 3"; LaTeX numbers its tables itself
    source: str = ""  # the results file, if it is from one alone

    @property
    def title(self) -> str:
        return f"{self.label}. {self.caption}" if self.label else self.caption

    def cells(self) -> list[list[Cell]]:
        """The header first."""
        rows: list[Sequence[str | Cell]] = [self.header, *self.rows]
        return [[Cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]

    def without_empty_columns(self) -> "Table":
        kept = [i for i in range(len(self.header))
                if i < self.text_columns or any(row[i] for row in self.rows)]
        return replace(self, header=[self.header[i] for i in kept],
                       rows=[[row[i] for i in kept] for row in self.rows])

    def as_html(self) -> str:
        def line(tag: str, cells: list[Cell]) -> str:
            return "<tr>" + "".join(
                f"<{tag}{'' if i < self.text_columns else ' class=number'}>"
                f"{cell.as_html()}</{tag}>" for i, cell in enumerate(cells)) + "</tr>"

        header, *rows = self.cells()
        body = "\n".join([line("th", header)] + [line("td", row) for row in rows])
        return (f"<details{'' if self.folded else ' open'}><summary>{html.escape(self.title)}"
                f"</summary><div class=wide><table>{body}</table></div></details>")

    def as_markdown(self) -> str:
        lines = [[cell.as_markdown() for cell in row] for row in self.cells()]
        lines.insert(1, ["---" if i < self.text_columns else "--:" for i in range(len(lines[0]))])
        body = "".join(f"| {' | '.join(line)} |\n" for line in lines)
        return f"{markdown_text(self.title)}\n\n{body}"

    def as_latex(self) -> str:
        header, *rows = [[cell.as_latex() for cell in row] for row in self.cells()]
        columns = "l" * self.text_columns + "r" * (len(self.header) - self.text_columns)
        return latex_table(self.caption, columns, header, rows)

"""A table of plain text, and its HTML, Markdown and LaTeX."""
import html
import re
from dataclasses import dataclass, replace

from .results import printable

LATEX_ESCAPES = {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}",
    "[": "{[}", "]": "{]}", "*": "{*}", "×": r"$\times$", "±": r"$\pm$", "–": "--",
    **{letter: "\\" + letter for letter in "&%$#_{}"},
}


def latex_text(text: str) -> str:
    return "".join(LATEX_ESCAPES.get(letter, letter) for letter in printable(text))


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]|~$])", r"\\\1", html.escape(printable(text), quote=False))


def figure_text(value: float) -> str:
    """Three significant digits, without an exponent where none is needed."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e7 else f"{value:#.3g}"


@dataclass(frozen=True)
class Table:
    name: str
    caption: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1  # these come first and align left
    folded: bool = False  # closed at first on the page

    def without_empty_columns(self) -> "Table":
        kept = [i for i in range(len(self.header))
                if i < self.text_columns or any(row[i] for row in self.rows)]
        return replace(self, header=[self.header[i] for i in kept],
                       rows=[[row[i] for i in kept] for row in self.rows])

    def as_html(self) -> str:
        def line(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(
                f"<{tag}{'' if i < self.text_columns else ' class=number'}>"
                f"{html.escape(cell)}</{tag}>" for i, cell in enumerate(cells)) + "</tr>"

        body = "\n".join([line("th", self.header)] + [line("td", row) for row in self.rows])
        return (f"<details{'' if self.folded else ' open'}><summary>{html.escape(self.caption)}"
                f"</summary><div class=wide><table>{body}</table></div></details>")

    def as_markdown(self) -> str:
        lines = [[markdown_text(cell) for cell in row] for row in [self.header, *self.rows]]
        lines.insert(1, ["---" if i < self.text_columns else "--:" for i in range(len(lines[0]))])
        body = "".join(f"| {' | '.join(line)} |\n" for line in lines)
        return f"{markdown_text(self.caption)}\n\n{body}"

    def as_latex(self) -> str:
        header, *rows = [" & ".join(map(latex_text, row)) + r" \\"
                         for row in [self.header, *self.rows]]
        columns = "l" * self.text_columns + "r" * (len(self.header) - self.text_columns)
        return "\n".join([
            r"\begin{table}", r"\centering\small", rf"\caption{{{latex_text(self.caption)}}}",
            rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *rows, r"\hline",
            r"\end{tabular}", r"\end{table}", ""])

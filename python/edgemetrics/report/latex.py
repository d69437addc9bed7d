"""Text and tables that pdflatex compiles without any package."""
import unicodedata

from .results import printable

ESCAPES = {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}",
    "`": r"\texttt{\char18}", "[": "{[}", "]": "{]}", "*": "{*}", "×": r"$\times$", "±": r"$\pm$",
    "–": r"\textendash{}", "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}",
    **{letter: "\\" + letter for letter in "&%$#_{}"},
    # These are the Greek letters that TeX has and that do not look like Latin ones.
    **{letter: "$\\" + unicodedata.name(letter).split()[-1].lower().replace("md", "mbd") + "$"
       for letter in "αβγδεζηθικλμνξπρστυφχψω"},
    **{letter: "$\\" + unicodedata.name(letter).split()[-1].title().replace("md", "mbd") + "$"
       for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"},
}
ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"',
           "\u030a": "r", "\u030c": "v", "\u0327": "c"}


def latex_letter(letter: str) -> str:
    if letter in ESCAPES or letter.isascii():
        return ESCAPES.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in ACCENTS:
        return f"\\{ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(letter):04X}{{]}}"


def latex_text(text: str) -> str:
    """A letter that the default fonts lack is shown as its code point."""
    letters = printable(text)
    # TeX would join two hyphens into a dash, and two apostrophes into a quotation mark.
    return "".join(latex_letter(letter) + "{}" * (letter in "-'" and letter == following)
                   for letter, following in zip(letters, letters[1:] + " "))


def latex_table(caption: str, columns: str, header: list[str], rows: list[list[str]]) -> str:
    """The cells are LaTeX already. With graphicx loaded, a wide table shrinks to the page."""
    first, *others = [" & ".join(row) + r" \\" for row in [header, *rows]]
    return "\n".join([
        r"\begin{table}", r"\centering\small", rf"\caption{{{latex_text(caption)}}}",
        rf"\setbox0=\hbox{{\begin{{tabular}}{{{columns}}}", r"\hline", first, r"\hline", *others,
        r"\hline", r"\end{tabular}}",
        r"\ifdefined\resizebox\ifdim\wd0>\linewidth"
        r"\setbox0=\hbox{\resizebox{\linewidth}{!}{\box0}}\fi\fi",
        r"\leavevmode\box0", r"\end{table}", ""])

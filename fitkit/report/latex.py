"""Text and tables as LaTeX that needs only booktabs."""

import re
import unicodedata
from collections.abc import Iterator

from fitkit.expressions.latex import GREEK, number_latex
from fitkit.report.table import Cell, Table
from fitkit.report.wording import printable

_MATH = {
    "<": "<", ">": ">", "|": "|", "\\": r"\backslash", "{": r"\{", "}": r"\}", "~": r"\sim", "−": "-",
    "±": r"\pm", "×": r"\times", "·": r"\cdot", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx",
    "°": r"^\circ", "√": r"\surd", "∞": r"\infty", "→": r"\rightarrow", "½": "1/2", "¼": "1/4",
    "µ": r"\mu",
    **{letter: f"\\{name}" for letter, name in GREEK.items()},
}  # fmt: skip
_ESCAPES = {
    **{sign: f"${latex}$" for sign, latex in _MATH.items()},
    **{sign: f"\\{sign}" for sign in "&%#_"},
    # Braces keep a cell's first sign from being read as an argument of the \\ before it.
    "[": "{[}", "]": "{]}", "*": "{*}", "^": r"\^{}", "$": r"{\char36}", '"': "''", "`": "{`}", "–": "--",
    "—": "---", "\u00a0": "~", "…": r"\ldots{}", "‘": "`", "’": "'", "“": "``", "”": "''",
    "ß": r"{\ss}", "ø": r"{\o}", "Ø": r"{\O}", "ł": r"{\l}", "Ł": r"{\L}", "æ": r"{\ae}", "Æ": r"{\AE}",
}  # fmt: skip
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"

# What fits a page of the article class in \footnotesize, in letters and in lines.
_LINE, _WIDEST_TEXT, _PAGE = 76, 32, 38


def escape(text: str) -> str:
    """Any text as LaTeX that prints it. pdfLaTeX has no Japanese, and prints such signs' code points."""
    plain = unicodedata.normalize("NFC", printable(text))
    latex = "".join(map(_sign, re.findall(f"[{_SUPERSCRIPTS}]+|--+|.", plain, re.DOTALL)))
    return re.sub(r"[^\x00-\x7f]+", _foreign, latex)


def _sign(sign: str) -> str:
    if sign[0] in _SUPERSCRIPTS:
        return f"$^{{{sign.translate(str.maketrans(_SUPERSCRIPTS, '0123456789-'))}}}$"
    if sign.startswith("--"):
        return "{}".join(sign)
    letter, *marks = list(unicodedata.normalize("NFD", sign))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"{{\\{_ACCENTS[marks[0]]}{{{letter}}}}}"
    return _ESCAPES.get(sign, sign)


def _foreign(run: re.Match[str]) -> str:
    codes = " ".join(f"U+{ord(sign):04X}" for sign in run[0])
    return rf"{{\ifx\pdftexversion\undefined {run[0]}\else[{codes}]\fi}}"


def table_latex(table: Table, label: str) -> str:
    """One float, or several where the table is too wide or too long for a page."""
    widths = [_width(table, column) for column in range(len(table.header))]
    floats: list[str] = []
    for columns in _column_runs(table, widths):
        for rows in _row_runs(table, columns, widths):
            continued = bool(floats)
            caption = escape(table.caption) + (" (Continued.)" if continued else "")
            floats.append(
                "\n".join(
                    [
                        r"\begin{table}[htbp]",
                        r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
                        rf"\caption{{{caption}}}" + ("" if continued else rf"\label{{tab:{label}}}"),
                        *_tabular(table, columns, rows, widths),
                        r"\end{table}",
                        # LaTeX holds only so many floats at once.
                        *([r"\clearpage"] if len(floats) % 8 == 7 else []),
                    ]
                )
            )
    return "% Needs \\usepackage{booktabs}.\n" + "\n\n".join(floats) + "\n"


def _width(table: Table, column: int) -> int:
    longest_word = max(map(len, table.header[column].text.split()), default=1)
    return max(longest_word, min(max((len(row[column].text) for row in table.rows), default=1), _WIDEST_TEXT))


def _column_runs(table: Table, widths: list[int]) -> Iterator[list[int]]:
    keys = list(range(table.keys))
    run = keys.copy()
    for column in range(table.keys, len(widths)):
        if run != keys and sum(widths[shown] + 2 for shown in (*run, column)) > _LINE:
            yield run
            run = keys.copy()
        run.append(column)
    yield run


def _row_runs(table: Table, columns: list[int], widths: list[int]) -> Iterator[range]:
    start = lines = 0
    for index, row in enumerate(table.rows):
        if lines >= _PAGE - (7 if table.keys > 1 else 0) and (not table.repeats(index) or lines >= _PAGE):
            yield range(start, index)
            start, lines = index, 0
        lines += max(-(-len(row[column].text) // widths[column]) for column in columns)
    yield range(start, len(table.rows))


def _tabular(table: Table, columns: list[int], rows: range, widths: list[int]) -> Iterator[str]:
    numeric = table.numeric

    def alignment(column: int) -> str:
        wraps = any(len(row[column].text) > widths[column] for row in table.rows)
        return f"p{{{widths[column] / 2:g}em}}" if wraps else "r" if numeric[column] else "l"

    def heading(column: int) -> str:
        cell = table.header[column]
        if cell.math or len(cell.text) <= widths[column]:
            return _cell(cell)
        lines = re.findall(rf"\S.{{0,{widths[column] - 1}}}(?= |$)|\S+", cell.text.replace("\u00a0%", "%"))
        stacked = r"\\".join(rf"\strut {escape(line)}" for line in lines)
        return rf"\shortstack[{'r' if numeric[column] else 'l'}]{{{stacked}}}"

    yield rf"\begin{{tabular}}{{{''.join(map(alignment, columns))}}}"
    yield r"\toprule"
    yield " & ".join(map(heading, columns)) + r" \\"
    yield r"\midrule"
    for index in rows:
        repeats = index > rows.start and table.repeats(index)
        if index > rows.start and not repeats and table.repeats(index - 1):
            yield r"\addlinespace"
        cells = ("" if repeats and column == 0 else _cell(table.rows[index][column]) for column in columns)
        yield " & ".join(cells) + r" \\"
    yield r"\bottomrule"
    yield r"\end{tabular}"


def _cell(cell: Cell) -> str:
    if cell.math:
        return f"${cell.math}$"
    if cell.value is not None:
        latex = number_latex(cell.text)
        return rf"$\mathbf{{{latex}}}$" if cell.strong else f"${latex}$"
    # A bracket at the start of a row would be read as an argument of \midrule.
    return re.sub(r"^\(", "{(}", escape(cell.text))

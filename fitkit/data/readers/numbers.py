"""Columns of text as numbers, correctly rounded. A cell that is no number is never a silent NaN."""

from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fitkit.arrays import Floats, Ints, Mask
from fitkit.data.readers.blocks import THREADS
from fitkit.data.readers.casting import Cast, cast, swapped
from fitkit.data.readers.grid import (
    Cells,
    RawColumn,
    RawTable,
    Reading,
    line_list,
    marks,
    may_hold,
    shortened,
)
from fitkit.data.readers.numerals import is_number, numeral
from fitkit.errors import InputError, count

_SIGNS = {".": ".", "point": ".", "dot": ".", "period": ".", ",": ",", "comma": ","}
_WORDS = {".": "point", ",": "comma"}
_SAMPLE = 200
_LONG_TABLE_ROWS = 20_000
# 1,234 is either a thousand and more, or one and a bit.
_TWO_WAYS = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_PLAIN = r"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$"


@dataclass
class Numbers:
    """A column's values, NaN where a cell is empty or `unread`. `units` marks the cells that carry each unit."""

    values: Floats
    unread: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    units: dict[str, Ints] = field(default_factory=dict)


class NumberReader:
    """Reads the columns of one table, whose cells together tell the decimal sign."""

    def __init__(self, table: RawTable, reading: Reading) -> None:
        self._table, self._reading = table, reading
        if reading.decimal is not None and reading.decimal.casefold() not in _SIGNS:
            raise InputError(f"--decimal {reading.decimal!r}: write point or comma.")
        self._declared = _SIGNS[reading.decimal.casefold()] if reading.decimal else table.decimal
        self._ahead: dict[int, tuple[str, Future[Cast]]] = {}

    @contextmanager
    def casting_ahead(self) -> Iterator[None]:
        """Cast a long table's columns in the background. `read` takes a result only if its sign proves right."""
        pool = ThreadPoolExecutor(THREADS)
        try:
            for column in self._table.columns if self._table.size > _LONG_TABLE_ROWS else ():
                first = [] if column.cells is None else column.cells[:10].to_pylist()
                if any(map(is_number, first)):
                    decimal = self._declared or ("," if "," in "".join(first) else ".")
                    future = pool.submit(cast, column.cells, decimal, self._reading.missing)
                    self._ahead[id(column.cells)] = decimal, future
            yield
        finally:
            self._ahead.clear()
            pool.shutdown(cancel_futures=True)

    def is_ahead(self, column: RawColumn) -> bool:
        """Whether a column is being cast in the background."""
        return id(column.cells) in self._ahead

    def refusal(self, column: RawColumn, position: int, reason: str) -> InputError:
        """An error about one cell."""
        line = "" if self._table.lines is None else f" (line {self._table.lines[position]})"
        cell = shortened(column.cells[int(position)].as_py())
        return InputError(
            f"{self._reading.label}, row {position + 1}{line}, column {column.header!r}: {cell} {reason}"
        )

    def places(self, rows: Mask | Ints) -> str:
        """Name some rows by their lines, for a message."""
        if self._table.lines is None:
            return line_list(np.arange(1, self._table.size + 1)[rows]).replace("line", "row")
        return line_list(self._table.lines[rows])

    def read(self, column: RawColumn) -> Numbers:
        """The numbers in a column."""
        numbers = Numbers(column.numbers) if column.numbers is not None else self._from_text(column)
        # A code such as -999 counts however it is written.
        if codes := [n.point for n in map(numeral, self._reading.missing) if n and n.point is not None]:
            numbers.values = np.where(np.isin(numbers.values, codes), np.nan, numbers.values)
        return numbers

    def _from_text(self, column: RawColumn) -> Numbers:
        decimal = self._decimal(column)
        guess, ahead = self._ahead.pop(id(column.cells), (None, None))
        values, is_unstated = (
            ahead.result()
            if ahead and guess == decimal
            else cast(column.cells, decimal, self._reading.missing)
        )
        if is_unstated.any():
            self._reading.warn(
                f"column {column.header!r} has {shortened(column.cells[int(np.argmax(is_unstated))].as_py())} for "
                f"no value: {count(int(is_unstated.sum()), 'cell')} ({self.places(is_unstated)}) read as empty."
            )
        if values is not None:
            return Numbers(values)
        is_gap = is_unstated | marks(pc.is_in(column.cells, pa.array(["", *self._reading.missing])))
        return self._one_by_one(column, pc.if_else(is_gap, None, column.cells), decimal)

    @cached_property
    def _signs_in_file(self) -> set[str]:
        columns = (column.cells[:_SAMPLE] for column in self._table.columns if column.cells is not None)
        return {sign for cells in columns for sign in _proven(self._typed(cells), labels_count=False)}

    def _typed(self, cells: Cells) -> Cells:
        """The cells that show how their author writes numbers. A sheet's stored numbers show nothing."""
        return cells.filter(pc.match_substring(cells, ",")) if self._table.separator is None else cells

    def _decimal(self, column: RawColumn) -> str:
        """The column's decimal sign: declared, shown by its own cells, or shown by the other columns."""
        if self._declared:
            return self._declared
        cells = column.cells
        if self._table.separator is None and len(typed := self._typed(cells)):
            cells = typed
        if own := _proven(cells[:_SAMPLE]):
            return own[0]
        if not may_hold(cells, ".", ","):
            return "."
        signed = cells.filter(pc.or_(*(pc.match_substring(cells, sign) for sign in ".,")))
        if own := _proven(signed.filter(pc.invert(pc.match_substring_regex(signed, _TWO_WAYS)))[:_SAMPLE]):
            return own[0]
        doubtful = [cell for cell in signed[:_SAMPLE].to_pylist() if numeral(cell)]
        if not doubtful:
            return "."
        sign = "," if any("," in cell for cell in doubtful) else "."
        others = self._signs_in_file
        # 1.234 might be a thousand only where something speaks of decimal commas.
        if sign == "." and "," not in others and (others or self._table.separator != ";"):
            return "."
        cell = next(cell for cell in doubtful if sign in cell)
        found = numeral(cell)
        assert found is not None
        if len(others) != 1:
            raise self.refusal(
                column,
                pc.index(column.cells, cell).as_py(),
                f"is {found.point:g} with a decimal point and {found.comma:g} with a decimal comma, and the "
                "other cells do not say which. Pass --decimal point or --decimal comma.",
            )
        (decimal,) = others
        if decimal != sign:
            self._reading.warn(
                f"in column {column.header!r}, {cell!r} is read as {found.point if decimal == '.' else found.comma:g}, "
                f"since other columns have a decimal {_WORDS[decimal]}. --decimal states it."
            )
        return decimal

    def _one_by_one(self, column: RawColumn, cells: Cells, decimal: str) -> Numbers:
        """Plain cells are still cast together; each distinct other one is read by itself."""
        pointed = cells if decimal == "." else pa.chunked_array(map(swapped, cells.chunks), pa.string())
        is_plain = pc.match_substring_regex(pointed, _PLAIN)
        values = np.array(pc.cast(pc.if_else(is_plain, pointed, None), pa.float64()).to_numpy())
        rest = np.flatnonzero(marks(pc.fill_null(pc.invert(is_plain), False)))
        encoded = cells.take(rest).combine_chunks().dictionary_encode()
        codes = encoded.indices.to_numpy()
        found = [numeral(cell) for cell in encoded.dictionary.to_pylist()]
        read = [None if n is None else n.point if decimal == "." else n.comma for n in found]
        if strays := [code for code, n in enumerate(found) if n and read[code] is None and not n.unit]:
            self._allow_both_signs(column, int(rest[np.argmax(codes == strays[0])]), decimal)
            for code in strays:
                read[code] = next(value for value in (found[code] or ())[:2] if isinstance(value, float))
        values[rest] = np.array(read, dtype=float)[codes]
        units = np.array(
            [n.unit if n and value is not None else "" for n, value in zip(found, read, strict=True)]
        )
        by_unit = {str(unit): rest[(units == unit)[codes]] for unit in np.unique(units)[:_SAMPLE] if unit}
        if len(np.unique(units)) > _SAMPLE:
            return Numbers(values, rest)
        return Numbers(values, rest[np.isnan(values[rest])], by_unit)

    def _allow_both_signs(self, column: RawColumn, position: int, decimal: str) -> None:
        """A sheet holds stored numbers beside typed ones such as "1,5". In a text file, two signs are a slip."""
        if self._table.separator is not None:
            raise self.refusal(
                column,
                position,
                f"is not a number where the decimal sign is a {_WORDS[decimal]}. "
                "Write every cell with the same sign; --decimal point or comma states which.",
            )


def _proven(cells: Cells, *, labels_count: bool = True) -> list[str]:
    """The decimal signs that some cells prove, the commoner first. A column of labels may be left aside."""
    texts = list(filter(None, cells.to_pylist()))
    found = [number for number in map(numeral, texts) if number]
    if not labels_count and len(found) <= len(texts) / 2:
        return []
    return [sign for sign, _ in Counter(number.decimal for number in found).most_common() if sign]

"""Text split into cells. Regular stretches go through Arrow's parser, the rest through Python's."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fitkit.data.readers.grid import THREADS, Cells, Grid, Reading, marks
from fitkit.data.readers.limits import MAX_LINE_BYTES, check_shape
from fitkit.data.readers.numerals import is_number

SPACES, WIDE_SPACES = " ", "  "
_NONE = "\t"  # What a table of one column is split at.
COMMENT_SIGNS = ("#", "%", "//", "!")
_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACES, "whitespace": SPACES, "comma": ",", "semicolon": ";"}
# Commas and spaces also occur inside cells, so they need more evidence.
_ODDS = {"\t": 1.4, ";": 1.3, "|": 1.2, ",": 1.1, SPACES: 1.2, WIDE_SPACES: 1.15}
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_BLOCK_BYTES = 10**6
_HEAD_BYTES = 2**17


def read_grid(text: bytes, reading: Reading, separator: str | None = None) -> Grid:
    """The cells of UTF-8 text. The user's separator comes first, then the one the file declares."""
    stream = io.BytesIO(text)
    if declared := re.match(rb'"?sep=(.)"?[,;\t]*\n', text[:200], re.IGNORECASE):
        stream.seek(declared.end())
        separator = declared[1].decode(errors="replace")
    head = text[stream.tell() : _HEAD_BYTES].decode(errors="ignore").split("\n")
    first_line = line = 2 if declared else 1
    separator = _chosen(reading) or separator or _sniff(head[:-1] if len(text) > _HEAD_BYTES else head)
    blocks: list[Grid] = []
    spans = list(_spans(text, stream.tell(), reading))
    with ThreadPoolExecutor(THREADS) as pool:
        regular = pool.map(lambda span: _regular(text[span[0] : span[1]], separator, reading), spans)
        try:
            for (start, end), cells in zip(spans, regular, strict=True):
                if cells is not None and stream.tell() == start:
                    cells, line = replace(cells, lines=cells.lines + line), line + len(cells)
                    stream.seek(end)
                elif (start := stream.tell()) < end:
                    cells = _irregular(stream.read(end - start), stream, separator, line, reading)
                    line += text.count(b"\n", start, stream.tell())
                else:
                    continue
                blocks.append(_without_blanks(cells, reading))
                check_shape(sum(map(len, blocks)), max(len(each.columns) for each in blocks), reading)
        finally:
            pool.shutdown(cancel_futures=True)
    texts = dict(enumerate(head, first_line)) if separator in (SPACES, WIDE_SPACES) else {}
    return _joined(blocks, separator, texts)


def _spans(text: bytes, start: int, reading: Reading) -> Iterator[tuple[int, int]]:
    """Blocks of whole lines. The first is short, since titles often make it irregular."""
    size = _HEAD_BYTES
    while start < len(text):
        end = text.find(b"\n", start + size) + 1 or len(text)
        last_line = max(start, text.rfind(b"\n", start, end - 1))
        if end - last_line > MAX_LINE_BYTES:
            line = text.count(b"\n", 0, end - 1) + 1
            raise reading.error(f"a line is over the limit of {MAX_LINE_BYTES:,} bytes.", line)
        yield start, end
        start, size = end, _BLOCK_BYTES


def grid_of(rows: Sequence[Sequence[str]], lines: Sequence[int], reading: Reading) -> Grid:
    """A grid from rows of text, as a sheet gives them."""
    cells = _from_lists(pa.array(rows, pa.list_(pa.string())), lines, reading)
    return _joined([_without_blanks(cells, reading)], None, {})


def _chosen(reading: Reading) -> str | None:
    if reading.separator is None:
        return None
    separator = _NAMES.get(reading.separator.casefold(), reading.separator)
    if len(separator) != 1 or not separator.isascii() or separator.isalnum() or separator in '"\r\n\0':
        raise reading.error(f"--separator {reading.separator!r}: give one sign such as ';', or tab or space.")
    return separator


def _split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [quoted or word for quoted, word in _WORD.findall(line)]
    if separator == WIDE_SPACES:
        return re.split(r"\s{2,}|\t", line.strip())
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _sniff(head: list[str]) -> str:
    """The separator that turns most of the text into numbers, in rows of one width under a header."""
    lines = [line[:5000] for line in head if line.strip()]
    plain = [line for line in lines if not line.lstrip().startswith(COMMENT_SIGNS)]
    lines = plain if len(plain) > 1 else lines
    lines = lines[:80] + lines[80:][-40:]
    present = [separator for separator in _ODDS if any(separator in line for line in lines)]
    scores = {separator: _ODDS[separator] * _score(lines, separator) for separator in present}
    if not any(scores.values()):
        return next((separator for separator in "\t;|," if lines and separator in lines[0]), _NONE)
    best = max(scores, key=scores.__getitem__)
    return _NONE if _is_one_column([line.strip() for line in lines], best) else best


def _is_one_column(lines: list[str], separator: str) -> bool:
    """Whether lines such as "1,5" or "30 kPa" are single numbers, as the line above them is a single name."""
    first = next((position for position, line in enumerate(lines) if is_number(line)), 0)
    if not first or sum(map(is_number, lines[first:])) <= len(lines[first:]) / 2:
        return False
    return len(_split(re.sub(r" *[\[(][^\[(]*[\])]$", "", lines[first - 1]), separator)) == 1


def _score(lines: list[str], separator: str) -> float:
    by_width: defaultdict[int, float] = defaultdict(float)
    headed, is_spaced = set(), separator in (SPACES, WIDE_SPACES)
    for line in lines:
        cells = [cell.strip() for cell in _split(line, separator)]
        numbers = "".join(filter(is_number, cells))
        is_cut_wrongly = is_spaced and any(
            re.search(r"[,;|]\d|\d[,;|]", c) for c in cells if not is_number(c)
        )
        by_width[len(cells)] += len(numbers) / len(line.strip()) * (0.2 if is_cut_wrongly else 1)
        if not numbers and not by_width[len(cells)]:
            headed.add(len(cells))
    if max(by_width) > 1:
        by_width.pop(1, None)
    bonus = {SPACES: 1.0, WIDE_SPACES: 1.1}.get(separator, 1.5)
    return max(
        score * (bonus if width in headed or separator in "\t;|" else 1) for width, score in by_width.items()
    )


def _regular(block: bytes, separator: str, reading: Reading) -> Grid | None:
    """A block in which every line is one row, with its lines counted from 0; None for any other."""
    breaks = np.count_nonzero(np.frombuffer(block, dtype=np.uint8) == ord("\n"))
    lines = np.arange(breaks + (not block.endswith(b"\n")))
    if separator == WIDE_SPACES or (b'"' in block and _has_loose_quotes(block, separator)):
        return None
    if separator == SPACES and _is_aligned(block):
        texts = pc.split_pattern(pa.array([block.removesuffix(b"\n")], pa.string()), "\n").flatten()
        return _from_lists(pc.ascii_split_whitespace(pc.ascii_trim_whitespace(texts)), lines, reading)
    width = len(_split(block[: block.find(b"\n")].decode(errors="ignore")[:100_000], separator)) or 1
    check_shape(1, width, reading)
    names = [str(number) for number in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != len(lines):
        return None
    return Grid(
        [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns],
        lines,
        np.full(len(lines), width),
    )


def _is_aligned(block: bytes) -> bool:
    """Whether white space is anything but single spaces between cells."""
    is_white = np.frombuffer(b"\n" + block, dtype=np.uint8) <= ord(" ")
    return b"\t" in block or block.endswith(b" ") or bool((is_white[1:] & is_white[:-1]).any())


def _has_loose_quotes(block: bytes, separator: str) -> bool:
    """Whether there are quotes that Arrow would misread: unpaired, or after padding."""
    signs = np.frombuffer(block, dtype=np.uint8)
    quotes = np.flatnonzero(signs == ord('"'))
    return separator == SPACES or len(quotes) % 2 == 1 or bool((signs[quotes[::2] - 1] == ord(" ")).any())


def _irregular(block: bytes, stream: io.BytesIO, separator: str, line: int, reading: Reading) -> Grid:
    """Any block. A quoted cell may run on past its end, into the stream."""
    texts = block.decode().removesuffix("\n").split("\n")
    if separator in (SPACES, WIDE_SPACES):
        rows, lines = [_split(text, separator) for text in texts], list(range(line, line + len(texts)))
    else:
        rows, lines = [], []
        waiting = chain(texts, (more.decode().removesuffix("\n") for more in stream))
        number = line
        while number < line + len(texts):
            text = next(waiting)
            lines.append(number)
            if '"' not in text:
                rows.append(text.split(separator))
            elif text.startswith(COMMENT_SIGNS):  # A quote in a comment opens nothing.
                rows.append(_split(text[:100_000], separator))
            elif reading.skip and reading.skipped(np.array([number]))[0]:
                rows.append([])
            else:
                cells, used = _quoted_row(text, waiting, separator, number, reading)
                rows.append(cells)
                number += used - 1
            number += 1
    return _from_lists(pa.array(rows, pa.list_(pa.string())), lines, reading)


def _quoted_row(
    text: str, waiting: Iterator[str], separator: str, line: int, reading: Reading
) -> tuple[list[str], int]:
    """One row and the number of its lines. A quote left open would swallow the rows after it."""

    def pieces() -> Iterator[str]:
        yield f"{text}\n"
        for more in waiting:
            cells = [cell.strip() for cell in more.split(separator)]
            if '"' not in more and len(cells) > max(1, text.count(separator)) and any(map(is_number, cells)):
                break
            yield f"{more}\n"
        raise csv.Error

    reader = csv.reader(pieces(), delimiter=separator, skipinitialspace=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        raise reading.error(
            f"a quote opens here and is never closed. Close it, or pass --skip {line}.", line
        ) from None


def _from_lists(rows: Cells, lines: Sequence[int] | Cells, reading: Reading) -> Grid:
    offsets = rows.offsets.to_numpy().astype(np.intp)
    widths = np.diff(offsets)
    width = int(widths.max(initial=1))
    check_shape(len(rows), width, reading)
    if widths.min(initial=width) == width:
        columns = [rows.values.take(offsets[:-1] + n) for n in range(width)]
    else:
        cells = pa.concat_arrays([rows.values, pa.array([""])])
        columns = [cells.take(np.where(widths > n, offsets[:-1] + n, len(cells) - 1)) for n in range(width)]
    return Grid(columns, np.asarray(lines, dtype=np.intp), widths)


def _without_blanks(block: Grid, reading: Reading) -> Grid:
    columns = [_trimmed(column) for column in block.columns]
    filled = np.zeros(len(block), dtype=bool)
    for column in columns:
        if not filled.all():
            filled |= marks(pc.not_equal(column, ""))
    return Grid(columns, block.lines, block.widths).only(filled & ~reading.skipped(block.lines))


def _trimmed(cells: Cells) -> Cells:
    """Most columns are all digits, and looking at their bytes is quicker than trimming them."""
    signs = np.frombuffer(cells.buffers()[2] or b"", dtype=np.int8)  # Beyond ASCII, these are negative.
    return pc.utf8_trim_whitespace(cells) if signs.min(initial=127) <= ord(" ") else cells


def _joined(blocks: list[Grid], separator: str | None, texts: dict[int, str]) -> Grid:
    blanks = pa.repeat("", max(map(len, blocks), default=0))
    columns = [
        pa.chunked_array(
            [b.columns[n] if n < len(b.columns) else blanks[: len(b)] for b in blocks], pa.string()
        )
        for n in range(max((len(block.columns) for block in blocks), default=1))
    ]
    nothing = np.zeros(0, dtype=np.intp)
    lines = np.concatenate([nothing, *(block.lines for block in blocks)])
    return Grid(columns, lines, np.concatenate([nothing, *(b.widths for b in blocks)]), separator, texts)

"""Choosing the reader for a file by its content, since a name may mislead."""

from fitkit.data.readers.decoding import to_utf8
from fitkit.data.readers.delimited import read_grid
from fitkit.data.readers.frames import parquet_table
from fitkit.data.readers.grid import RawTable, Reading
from fitkit.data.readers.layout import find_table
from fitkit.data.store import SIMULATED_MARK


def read_table(content: bytes, reading: Reading) -> RawTable:
    """The table in a file's content."""
    if content.startswith(b"PAR1"):
        return parquet_table(content, reading)
    text = to_utf8(content, reading)
    table = find_table(read_grid(text, reading), reading)
    if text[:100].lstrip(b'" \n').startswith(SIMULATED_MARK.encode()):
        table.origin = "simulated"
    return table

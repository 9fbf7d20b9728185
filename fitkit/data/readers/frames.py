"""Tables that already have typed columns: a DataFrame, or a Parquet file."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa

from fitkit.data.readers.grid import RawColumn, RawTable, Reading, text_cells
from fitkit.data.readers.limits import check_shape, check_unpacked
from fitkit.data.readers.numerals import typed_numeral


def frame_table(frame: pd.DataFrame) -> RawTable:
    """A DataFrame's columns, and its index where that has a name. A second header level holds the units."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = []
    for label, series in frame.items():
        name, unit = (label[0], label[-1]) if isinstance(label, tuple) else (label, "")
        unit = "" if str(unit).startswith("Unnamed:") else str(unit).strip("[] ")
        column = RawColumn(str(name).strip(), unit=unit or None)
        if series.dtype.kind in "iufb" and not _are_serials(series):
            if series.dtype == np.float32:  # 0.1 as it was typed, not 0.10000000149.
                series = series.astype(str).astype(float)
            column.numbers = series.to_numpy(dtype=float, na_value=np.nan, copy=True)
        else:
            codes, distinct = pd.factorize(
                series.map(str, na_action="ignore") if _is_nested(series) else series
            )
            texts = [
                typed_numeral(float(cell)) if isinstance(cell, float | Decimal) else str(cell).strip()
                for cell in distinct
            ]
            column.cells = text_cells([*texts, ""]).take(np.where(codes < 0, len(texts), codes))
        columns.append(column)
    return RawTable(columns, len(frame))


def _are_serials(series: "pd.Series[float]") -> bool:
    """Whole numbers too long for a float would run together as one."""
    return series.dtype.kind in "iu" and bool((series.abs() > 2**53).any())


def _is_nested(series: "pd.Series[float]") -> bool:
    return series.dtype == object and any(isinstance(cell, list | dict | set | np.ndarray) for cell in series)


def parquet_table(content: bytes, reading: Reading) -> RawTable:
    """The columns of a Parquet file."""
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(content))
        facts = file.metadata
        check_shape(facts.num_rows, facts.num_columns, reading)
        check_unpacked(sum(facts.row_group(n).total_byte_size for n in range(facts.num_row_groups)), reading)
        return frame_table(file.read(use_threads=False).to_pandas())
    except (pa.ArrowException, OSError) as error:
        raise reading.error(f"this Parquet file is damaged ({error}). Write it again.") from None

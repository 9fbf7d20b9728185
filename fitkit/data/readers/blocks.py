"""Working through a large file in blocks, side by side."""

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

BLOCK_BYTES = 2**23
# Arrow and NumPy work on a block without holding the interpreter.
THREADS = min(4, os.cpu_count() or 1)

Span = tuple[int, int]
_Block = TypeVar("_Block")
_Result = TypeVar("_Result")


def spans(text: bytes, start: int = 0, stop: int | None = None, *, size: int | None = None) -> Iterator[Span]:
    """Stretches of whole lines, each just over `size` bytes long."""
    stop = len(text) if stop is None else stop
    while start < stop:
        end = text.find(b"\n", start + (size or BLOCK_BYTES), stop) + 1 or stop
        yield start, end
        start = end


def side_by_side(
    work: Callable[[_Block], _Result], blocks: Sequence[_Block]
) -> Generator[_Result, None, None]:
    """The result for each block, in order. Blocks not yet begun are dropped when the caller stops."""
    if len(blocks) < 2:
        yield from map(work, blocks)
        return
    with ThreadPoolExecutor(THREADS) as pool:
        yield from pool.map(work, blocks)

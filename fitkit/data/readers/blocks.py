"""Working through a large file in blocks, side by side."""

import io
import os
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import BinaryIO, TypeVar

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


def read_whole(stream: BinaryIO, size: int) -> bytes:
    """A file's content. Most of a long read goes on claiming memory, which threads can share out."""
    if size <= BLOCK_BYTES or not hasattr(os, "preadv"):
        return stream.read()
    content = io.BytesIO(bytes(size))
    with content.getbuffer() as view:

        def fill(start: int) -> int:
            with view[start : start + BLOCK_BYTES] as block:
                return os.preadv(stream.fileno(), [block], start)

        filled = sum(side_by_side(fill, range(0, size, BLOCK_BYTES)))
    is_whole = filled == size == os.fstat(stream.fileno()).st_size  # A logger may still be writing.
    return content.getvalue() if is_whole else stream.read()

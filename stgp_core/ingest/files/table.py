"""A table whose heading is known and whose cells can be read on demand."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from stgp_core.errors import InputError

HEAD_ROWS = 200  # enough to see a column's kind, and quick on 300 columns
CHUNK_ROWS = 400_000  # about 100 MB of cells at a time


class UnusableTableError(InputError):
    """The table is not one that we need. Beside usable tables, this is only a warning."""


@dataclass(frozen=True, eq=False)
class Chunk:
    """Consecutive rows, indexed by their line in the file. Cells are text, or Parquet's types."""

    cells: pd.DataFrame
    ragged: tuple[int, ...] = ()  # lines with too many or too few fields
    hollow: tuple[int, ...] = ()  # lines of bare separators, which are not among the cells


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    labels: dict[str, str]  # unique header -> all that the heading says, with any units row
    head: pd.DataFrame  # the first rows, as trimmed text
    chunks: Callable[[Sequence[str]], Iterator[Chunk]]  # reads the named columns
    title: str = ""  # the lines above the header
    decimal: str | None = None  # the mark that the format implies, where no number settles it
    row_word: str = "line"

    @property
    def headers(self) -> tuple[str, ...]:
        return tuple(self.labels)

    def place(self, lines: Sequence[int]) -> str:
        """For a message: the table's name, the first of `lines`, and how many follow."""
        more = f" and {len(lines) - 1:,} more" if len(lines) > 1 else ""
        return f"{self.name}, {self.row_word} {lines[0]}{more}"


def join_chunks(chunks: Sequence[Chunk]) -> Chunk:
    if len(chunks) == 1:
        return chunks[0]
    ragged = tuple(line for chunk in chunks for line in chunk.ragged)
    hollow = tuple(line for chunk in chunks for line in chunk.hollow)
    return Chunk(pd.concat([chunk.cells for chunk in chunks]), ragged, hollow)

"""A table that was read, kept so that `--value` can name any of its columns later."""

from abc import ABC, abstractmethod
from collections.abc import Sequence


class SourceTable(ABC):
    """The cells of a catalogue's table, or of a table of attributes.

    A file is read before its mission is known, and a sweep may ask for another column in each
    case. So the readers keep the text, and a column becomes numbers only when it is named.
    """

    source: str
    """The file's name, for messages."""
    line: int | None
    """The line of the header. Records in JSON have none."""
    labels: Sequence[str]
    why_no_rules: str | None = None
    """Why a table of attributes is of no use unless `--value` names one of its columns."""

    @abstractmethod
    def has(self, column: str) -> bool:
        """Whether it has this column. Letter case and punctuation do not matter."""

    @abstractmethod
    def numbers(self, column: str) -> dict[str, float]:
        """Return the column's numbers by id, without its empty cells.

        Raise InputError, with the file and the line, for a cell that is negative or no number.
        """

    @abstractmethod
    def digest(self) -> str:
        """Return a hash of its labels and cells."""

    @abstractmethod
    def warnings_with(self, column: str, warnings: Sequence[str]) -> list[str]:
        """Return the warnings, but no longer saying that this column is passed over."""

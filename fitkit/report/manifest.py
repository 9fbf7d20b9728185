"""The record of a report's files, which tells fitkit's own from a user's and lets the index list the study."""

import hashlib
from contextlib import suppress
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ValidationError

NAME = "manifest.json"


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Manifest(BaseModel):
    """`files` gives each file's checksum, and `figures` the fingerprint of what each figure shows."""

    format: Literal[1] = 1
    title: str = ""
    origins: list[str] = []
    findings: dict[str, str] = {}
    warnings: int = 0
    stand_ins: dict[str, str] = {}
    files: dict[str, str] = {}
    figures: dict[str, str] = {}

    @classmethod
    def read(cls, folder: Path) -> Self:
        """The folder's record; an empty one where it has none."""
        try:
            return cls.model_validate_json((folder / NAME).read_bytes())
        except (OSError, ValidationError):
            return cls()

    def untouched(self, folder: Path) -> dict[str, bytes]:
        """The files that are still as fitkit wrote them."""
        found = {}
        for path in folder.iterdir() if self.files else ():
            if path.name in self.files and path.is_file():
                with suppress(OSError):
                    if checksum(content := path.read_bytes()) == self.files[path.name]:
                        found[path.name] = content
        return found

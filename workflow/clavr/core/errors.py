"""The errors that users are meant to see."""

from pathlib import Path


class ClavrError(Exception):
    """Bad input or settings. The message names the file, the cause and the remedy."""


class Unusable(ClavrError):
    """A file that cannot be used, with the reason apart from its name."""

    def __init__(self, path: Path, reason: str) -> None:
        super().__init__(path, reason)
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.args[0]}: {self.reason}"


class Stray(Unusable):
    """A file that is not satellite data at all."""


class Withheld(Unusable):
    """A file that the machine refused, for a permission or a limit. The file may be sound."""

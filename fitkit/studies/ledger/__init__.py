"""The ledger: the numbers that the four papers print, each against its recomputation."""

from fitkit.studies.ledger.audit import verify
from fitkit.studies.ledger.entries import Entry, Ledger

__all__ = ["Entry", "Ledger", "verify"]

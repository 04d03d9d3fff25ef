"""Judge the printed values in a user's CSV, TSV or xlsx file."""

from symqueue.auditing.auditor import audit
from symqueue.auditing.result import Audit

__all__ = ["Audit", "audit"]

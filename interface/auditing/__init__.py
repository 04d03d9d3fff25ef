"""Read a user's tables, and judge the printed values in them."""

from symqueue.auditing.auditor import audit
from symqueue.auditing.measurements import read_column
from symqueue.auditing.result import Audit

__all__ = ["Audit", "audit", "read_column"]

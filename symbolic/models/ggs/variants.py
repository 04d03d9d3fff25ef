"""Which exact method, if any, covers a queue with finite room, impatience, a finite population or endless servers."""

from enum import Enum, auto
from typing import Any


class Variant(Enum):
    """Stands in place of a `Route`, so that no method of the plain queue takes such a queue for its own."""

    NONE = auto()


def variant_of(queue: Any) -> Variant:
    return Variant.NONE

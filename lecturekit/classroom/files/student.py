"""A student: the ids that they go by, and the name of their files."""

import re
import unicodedata
from dataclasses import dataclass, field
from urllib.parse import quote

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


@dataclass(frozen=True)
class Student:
    id: str
    name: str
    aliases: tuple[str, ...] = field(default=(), compare=False)  # other ids, such as an address

    @property
    def file_name(self) -> str:
        """The id, with whatever a file system would misread written as %XX."""
        name = re.sub(r"[^\w.@+-]", lambda found: quote(found[0], safe=""), self.id)
        if name[0] in ".-" or _RESERVED_ON_WINDOWS.match(name):
            name = f"%{ord(name[0]):02X}{name[1:]}"
        return name

    @property
    def handles(self) -> set[str]:
        return {folded(handle) for handle in (self.id, *self.aliases)}


def folded(text: str) -> str:
    """Some file systems ignore case, and the way that an accent is encoded."""
    return unicodedata.normalize("NFC", text).casefold()


def match(student: Student, known: list[Student]) -> Student | None:
    """The same person in another list: by id, or else by an alias that only they have."""
    same = [other for other in known if folded(other.id) == folded(student.id)]
    lasting = {handle for handle in student.handles if not handle.startswith("moodle ")}
    same = same or [other for other in known if other.handles & lasting]
    return same[0] if len(same) == 1 else None

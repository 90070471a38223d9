"""What is particular to Canvas's gradebook exports and its zips of submissions."""

import re

DOWNLOAD = re.compile(r"[^_]*_(?P<late>LATE_)?(?P<id>\d+)_\d+_.+")  # a submitted file's name


def is_export(keys: list[str]) -> bool:
    return {"id", "section"} <= set(keys) and keys[0] in ("student", "lastname")


def is_no_student(entries: dict[str, str]) -> bool:
    """Canvas adds rows for posting policies and points, and its own test student."""
    name = ", ".join(filter(None, map(entries.get, ["student", "lastname", "firstname"])))
    if not entries["id"]:
        return name in ("", "Points Possible")
    return name in ("Student, Test", "Test Student") and not entries.get("sisuserid")

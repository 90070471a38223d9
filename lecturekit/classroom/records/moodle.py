"""What is particular to Moodle's exports, grading worksheets and zips of submissions."""

import re

DOWNLOAD = re.compile(r"(?:^|/)(?P<name>[^/]+)_(?P<id>\d+)_assignsubmission_")  # its folder
IDENTITY_COLUMNS = {"firstname", "lastname", "surname", "idnumber", "institution", "department"}
IDENTITY_COLUMNS |= {"emailaddress", "username"}


def is_worksheet(keys: list[str]) -> bool:
    return {"identifier", "grade"} <= set(keys)


def is_export(keys: list[str]) -> bool:
    return {"firstname", "idnumber", "emailaddress"} <= set(keys)

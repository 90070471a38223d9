"""The files of other statistical packages. Their columns have types, so nothing is guessed."""

import io
import re
import warnings
from collections.abc import Callable
from math import ceil

import pandas as pd

from lecturekit.errors import DataError

_SAS_DATE = re.compile(r"date|yymmdd|ddmmyy|mmddyy|[eb]8601da|is8601da|worddat|weekdat")
_SAS_MOMENT = re.compile(r"datetime|[eb]8601dt|is8601dt")


def read_package_file(raw: bytes, name: str, encoding: str | None) -> pd.DataFrame | None:
    """None if it is not such a file. They are known by how they begin."""
    readers: list[tuple[bytes, str, Callable[[bytes], pd.DataFrame]]] = [
        (rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", "Stata", _stata),
        (rb"\x00{12}\xc2\xea\x81\x60", "SAS", lambda raw: _sas(raw, encoding)),
        (rb"HEADER RECORD\*{7}LIB", "SAS transport (version 5)", _transport),
    ]
    for beginning, package, read in readers:
        if re.match(beginning, raw):
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", pd.errors.PerformanceWarning)
                    frame = read(raw)
                plain = {title: _plain(frame[title], name, encoding) for title in frame}
            except DataError:
                raise
            except Exception:  # pandas has no one error for a damaged file
                raise DataError(
                    f"{name} is not a readable {package} file. Export it again, or as CSV."
                ) from None
            if frame.empty:
                raise DataError(f"{name} has no rows of data.")
            return pd.DataFrame(plain)
    return None


def _stata(raw: bytes) -> pd.DataFrame:
    """A column with value labels becomes categories, in the order of their codes."""
    frame = pd.read_stata(io.BytesIO(raw), order_categoricals=True)
    for name, column in frame.select_dtypes("category").items():
        # A label on a few values, such as 99 for "unknown", does not make categories of ages.
        if not all(isinstance(level, str) for level in column.cat.categories):
            frame[name] = column.astype(object)
    return frame


def _sas(raw: bytes, encoding: str | None) -> pd.DataFrame:
    with pd.read_sas(io.BytesIO(raw), format="sas7bdat", encoding=None, iterator=True) as reader:
        frame, declared = reader.read(), reader.inferred_encoding
    if encoding or declared.startswith("unknown"):
        return frame
    return frame.map(lambda cell: cell.decode(declared) if isinstance(cell, bytes) else cell)


def _transport(raw: bytes) -> pd.DataFrame:
    if raw.count(b"HEADER RECORD*******MEMBER") > 1:
        raise DataError("This SAS transport file holds several tables. Export one to a file.")
    with pd.read_sas(io.BytesIO(raw), format="xport", encoding=None, iterator=True) as reader:
        # pandas takes empty text near the end for padding, and loses the last rows.
        reader.nobs = ceil(len(raw[reader.record_start :].rstrip(b" ")) / reader.record_length)
        frame = reader.read()
    for name, field in zip(frame.columns, reader.fields, strict=True):
        if field["ntype"] == "numeric":
            frame[name] = frame[name].mask(frame[name].abs() < 1e-78, 0)  # pandas' 0 is 5e-79
            form = field["nform"].decode().lower()
            if unit := "s" if _SAS_MOMENT.match(form) else "D" if _SAS_DATE.match(form) else None:
                frame[name] = pd.to_datetime(frame[name], unit=unit, origin="1960-01-01")
    return frame


def _plain(column: pd.Series, name: str, encoding: str | None) -> pd.Series:
    """As if from CSV: an 8-bit age overflows when squared, and a 32-bit 2.2 is not 2.2."""
    if column.dtype.kind == "i":
        return column.astype("int64")
    if column.dtype == "float32":
        return column.astype(str).astype(float)
    if column.dtype.kind != "O" or column.dtype == "category":
        return column
    try:
        cells = [c.decode(encoding or "utf-8") if isinstance(c, bytes) else c for c in column]
    except (UnicodeError, LookupError):
        raise DataError(f"Name the encoding of the text in {name}: encoding='cp1252'?") from None
    return pd.Series([(c.strip() or float("nan")) if isinstance(c, str) else c for c in cells])

"""Read and write notebooks as plain JSON. Importing nbformat would cost each command a second."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lecturekit.errors import DataError

FOLDERS = ("course", "exercises", "solutions")


@dataclass(frozen=True)
class Cell:
    kind: str
    source: str
    outputs: list[dict[str, Any]] | None = None  # None until it has been run
    metadata: dict[str, Any] = field(default_factory=dict)
    attachments: list[dict[str, Any]] = field(default_factory=list)  # pasted pictures


def markdown(source: str, **metadata: Any) -> Cell:
    return Cell("markdown", source.strip(), metadata=metadata)


def code(source: str, **metadata: Any) -> Cell:
    return Cell("code", source.strip("\n"), metadata=metadata)


def bundled() -> Path:
    """The folder that holds course/, exercises/ and solutions/: in the wheel, or the checkout."""
    package = Path(__file__).resolve().parents[2]
    return package / "notebooks" if (package / "notebooks").is_dir() else package.parent


def read_notebook(path: Path, with_outputs: bool = False) -> tuple[list[Cell], dict[str, Any]]:
    return parse_notebook(path.read_bytes(), path.name, with_outputs)


def parse_notebook(
    content: bytes, name: str, with_outputs: bool = False
) -> tuple[list[Cell], dict[str, Any]]:
    """The cells, and the metadata that lecturekit keeps in the notebook."""
    try:
        stored = json.loads(content)
        cells = [_cell(cell, with_outputs) for cell in stored["cells"]]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise DataError(f"{name} is not a readable notebook.") from None
    metadata = stored.get("metadata")
    ours = metadata.get("lecturekit") if isinstance(metadata, dict) else None
    return cells, ours if isinstance(ours, dict) else {}


def _cell(stored: dict[str, Any], with_outputs: bool) -> Cell:
    def bundles(field: str) -> list[dict[str, Any]]:
        found = stored.get(field) if with_outputs else None
        found = list(found.values()) if isinstance(found, dict) else found
        return [each for each in found if isinstance(each, dict)] if isinstance(found, list) else []

    kind, source = str(stored["cell_type"]), "".join(stored["source"])
    return Cell(kind, source, bundles("outputs") or None, attachments=bundles("attachments"))


def notebook_text(cells: Iterable[Cell], ours: Mapping[str, Any]) -> str:
    stored: list[dict[str, Any]] = []
    runs = 0
    for number, cell in enumerate(cells, start=1):
        lines = cell.source.splitlines(keepends=True)
        entry: dict[str, Any] = {"cell_type": cell.kind, "id": f"cell-{number}", "source": lines}
        if cell.kind == "code":
            runs += 1
            count = {"execution_count": None if cell.outputs is None else runs}
            outputs = [
                output | count if output["output_type"] == "execute_result" else output
                for output in cell.outputs or []
            ]
            entry |= count | {"outputs": outputs}
        stored.append(entry | {"metadata": cell.metadata})
    metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
        "lecturekit": dict(ours),
    }
    whole = {"cells": stored, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(whole, indent=1, sort_keys=True, ensure_ascii=False) + "\n"

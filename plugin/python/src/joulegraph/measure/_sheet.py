"""The measurement CSV, which is also the record that a run resumes from."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path

from .._models import staged
from . import MeasureError

_FORMAT_VERSION = 1
COLUMNS = (
    "format_version",
    "gpu",
    "element",
    "time_s",
    "power_w",
    "set_clock_mhz",
    "mean_clock_mhz",
    "power_limit_w",
    "temperature_c",
    "cache",
    "beside",
    "implementation",
    "method",
    "hardware",
    "note",
)


class Sheet:
    """Rewritten whole after each row, so that no exit leaves half a row."""

    def __init__(self, file: Path, common: Mapping[str, str]) -> None:
        """`common` goes into every row; rows that differ in it are kept, and not counted."""
        self._file = file
        self._common = {"format_version": str(_FORMAT_VERSION), **common}
        self._rows = _read(file) if file.is_file() else []
        # An output that cannot be written should fail now, not after the first window.
        self._write()

    def count(self, variant: str, cells: Mapping[str, str]) -> int:
        wanted = {**self._common, **cells}.items()
        return sum(
            row["note"].partition(":")[0] == variant and wanted <= row.items() for row in self._rows
        )

    def add(self, cells: Mapping[str, str]) -> None:
        self._rows.append(dict.fromkeys(COLUMNS, "") | self._common | dict(cells))
        self._write()

    def _write(self) -> None:
        try:
            with staged(self._file) as draft, draft.open("w", encoding="utf-8", newline="") as out:
                writer = csv.DictWriter(out, COLUMNS, lineterminator="\n")
                writer.writeheader()
                writer.writerows(self._rows)
        except OSError as error:
            raise MeasureError(f"cannot write {self._file}: {error.strerror}.") from None


def _read(file: Path) -> list[dict[str, str]]:
    foreign = MeasureError(
        f"{file} is not as this command writes it, so it cannot be resumed. Name another "
        "--output; calibrate takes several files."
    )
    try:
        text = file.read_bytes().decode("utf-8-sig")
        lines = [line for line in csv.reader(io.StringIO(text, newline="")) if line]
    except OSError as error:
        raise MeasureError(f"cannot read {file}: {error.strerror}.") from None
    except (UnicodeError, csv.Error):
        raise foreign from None
    if lines and lines[0][0] == COLUMNS[0]:
        versions = [line[0] for line in lines[1:]]
        if any(each.isdecimal() and float(each) > _FORMAT_VERSION for each in versions):
            raise MeasureError(f"{file} is of a newer format than this reads. Upgrade joulegraph.")
    if lines and (tuple(lines[0]) != COLUMNS or any(len(line) != len(COLUMNS) for line in lines)):
        raise foreign
    return [dict(zip(COLUMNS, line, strict=True)) for line in lines[1:]]

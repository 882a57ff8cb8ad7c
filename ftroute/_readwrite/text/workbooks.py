"""One sheet of an .xlsx workbook as a table of text, whose lines are the sheet's rows.

openpyxl reads it, once every part has passed the limits on size and nesting.
"""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ftroute._errors import FormatError, FtrouteError, ParameterError
from ftroute._limits import MAX_COLUMNS, MAX_DECOMPRESSED_BYTES, MAX_PACKING_RATIO, check_limit
from ftroute._notation.spelling import tidy
from ftroute._readwrite.text.decoding import Mend, Text, decode_text
from ftroute._readwrite.text.headings import named_ends
from ftroute._readwrite.text.markup import check_markup
from ftroute._readwrite.text.rows import TITLE_ROWS
from ftroute._wording import examples, quoted

# Excel's own limit. Empty rows cost time but no bytes.
_MOST_ROWS = 2**20
# The limit on the ratio of compression does not apply to a workbook or a part this small.
_SMALL_BYTES = 2**22

TRAFFIC_SHEET = "(?i:.*(?:traffic|demand).*)"


def text_or_sheet(
    data: bytes, origin: str, encoding: str | None, sheet: str | None, usual: str, mend: Mend = str
) -> Text:
    """A file's text, or the text of its `sheet` if it is a workbook.

    With no `sheet`, one is preferred whose name matches the pattern `usual`.
    """
    if not data.startswith(b"PK\x03\x04"):
        if sheet is not None:
            raise ParameterError(f"--sheet does not apply to {origin}, which is no .xlsx workbook")
        return decode_text(data, origin, encoding, mend)
    try:
        _check_parts(data, origin)
        with warnings.catch_warnings():
            # openpyxl warns about styles and extensions, which are not read.
            warnings.simplefilter("ignore")
            return _read_sheet(data, origin, sheet, usual)
    except (FtrouteError, MemoryError):
        raise
    except Exception as error:
        # zipfile and openpyxl let through whatever a damaged part happens to raise.
        raise FormatError(
            f"{origin}: the workbook or archive is damaged or cut off; save the sheet as CSV"
        ) from error


def _check_parts(data: bytes, origin: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(part.file_size for part in archive.infolist())
        check_limit(origin, unpacked, MAX_DECOMPRESSED_BYTES, "bytes once decompressed")
        sizes = [(part.file_size, part.compress_size) for part in archive.infolist()]
        for size, packed in (*sizes, (unpacked, len(data))):
            if size > _SMALL_BYTES:
                ratio = size // max(packed, 1)
                check_limit(origin, ratio, MAX_PACKING_RATIO, "times its packed size")
        if "xl/workbook.xml" not in archive.namelist():
            raise FormatError(
                f"{origin} is a zip archive, but no .xlsx workbook; unpack it, "
                "or save the sheet as .xlsx or CSV"
            )
        for part in archive.infolist():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise FormatError(f"{origin}: {quoted(part.filename)} is not packed as Excel packs")
            # Read only the declared size. A part that holds more then fails its checksum.
            with archive.open(part) as stream:
                check_markup(stream.read(part.file_size), f"{origin}, {quoted(part.filename)}")


def _read_sheet(data: bytes, origin: str, wanted: str | None, usual: str) -> Text:
    # Slow to import, and seldom needed.
    import openpyxl

    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=True, keep_links=False
    )
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    notices = []
    if wanted is None:
        title = max(sheets, key=lambda name: _suitability(sheets[name], origin, usual))
        if len(sheets) > 1:
            notices.append(
                f"{origin}: read the sheet {quoted(title)} of {examples(sheets, 6)}; "
                "--sheet names another"
            )
    elif alike := [name for name in sheets if tidy(name).casefold() == tidy(wanted).casefold()]:
        title = alike[0]
    else:
        raise ParameterError(f"{origin} has no sheet {quoted(wanted)}, only {examples(sheets, 12)}")

    table = io.StringIO()
    writer = csv.writer(table, delimiter="\t", lineterminator="\n")
    for cells in _rows(sheets[title], origin):
        writer.writerow(cells)
        check_limit(origin, table.tell(), MAX_DECOMPRESSED_BYTES, "characters in a sheet")
    others = tuple(name for name in sheets if name != title)
    return Text(origin, table.getvalue(), tuple(notices), "\t", title, others)


def _suitability(sheet: Any, origin: str, usual: str) -> tuple[bool, ...]:
    """A rank, by whether it has cells, has the usual name, is not traffic, and has links' ends."""
    top = list(islice(_rows(sheet, origin), TITLE_ROWS))
    is_usual = bool(re.fullmatch(usual, sheet.title.strip(), re.IGNORECASE))
    is_traffic = bool(re.fullmatch(TRAFFIC_SHEET, sheet.title))
    return any(map(any, top)), is_usual, not is_traffic, any(map(named_ends, top))


def _rows(sheet: Any, origin: str) -> Iterator[list[str]]:
    # A sheet's declared size is often wrong, and would cut it short or pad it.
    sheet.reset_dimensions()
    cells = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells += len(values)
        check_limit(origin, number, _MOST_ROWS, "rows in a sheet")
        check_limit(origin, cells, _MOST_ROWS * 32, "cells in a sheet")
        row = ["" if value is None else _spell(value) for value in values]
        while row and not row[-1]:
            row.pop()
        check_limit(origin, len(row), MAX_COLUMNS, "columns")
        yield row


def _spell(value: object) -> str:
    if not isinstance(value, float):
        return tidy(str(value))
    if value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    # Write 1.234 as 1.2340, so that its point is not later taken to group thousands.
    return re.sub(r"\.[0-9]{3}$", r"\g<0>0", repr(value))

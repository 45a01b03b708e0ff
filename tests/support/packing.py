"""Compressed files whose bytes are the same at any time. gzip, ZIP and Excel all stamp the time."""

import gzip
import io
import re
import zipfile

import openpyxl


def gzipped(content):
    return gzip.compress(content, mtime=0)  # noqa: TID251


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def timeless(workbook):
    """The bytes of a workbook, with a fixed time for when it was made and saved."""
    members, about = unzipped(workbook), "docProps/core.xml"
    members[about] = re.sub(rb"\d{4}-[\d-]+T[\d:]+Z", b"2000-01-01T00:00:00Z", members[about])
    return zipped(members)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return timeless(content.getvalue())

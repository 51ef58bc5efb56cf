"""Makes the files that the readers are tested on."""

import io
import zipfile

import openpyxl
import pyarrow.parquet as pq
import pytest


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a new file, and gives its address."""

    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return str(path)

    return write


@pytest.fixture(scope="session")
def workbook():
    """The bytes of an xlsx file with these sheets, each a list of rows."""

    def workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(saved := io.BytesIO())
        return saved.getvalue()

    return workbook


@pytest.fixture(scope="session")
def parquet():
    """The bytes of a Parquet file with this Arrow table."""

    def parquet(table, **options):
        pq.write_table(table, saved := io.BytesIO(), **options)
        return saved.getvalue()

    return parquet


@pytest.fixture(scope="session")
def repack():
    """The bytes of a zip archive after `change` has been applied to one member's content."""

    def repack(archive, member, change):
        with zipfile.ZipFile(io.BytesIO(archive)) as old, zipfile.ZipFile(saved := io.BytesIO(), "w", 8) as new:
            for name in old.namelist():
                new.writestr(name, change(old.read(name)) if name == member else old.read(name))
        return saved.getvalue()

    return repack

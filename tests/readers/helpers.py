"""Small files, and what is left of them after reading and cleaning."""

import io
import zipfile
from itertools import pairwise

import openpyxl
import pytest
import xlwt

from app.core.cleaning import clean_networks
from app.core.errors import InputError
from app.readers import ReadLimits, ReadOptions, Upload, read_files
from app.readers.assemble.networks import assemble
from app.readers.context import File, ReadContext
from tests.trees import generations_of, offspring_of


def read(files, limits=None, **options):
    uploads = [
        Upload(name, data.encode() if isinstance(data, str) else data)
        for name, data in (files.items() if isinstance(files, dict) else files)
    ]
    return read_files(uploads, ReadOptions(**options), limits or ReadLimits())


def assembled(inventory, **options):
    """Its networks, and the file that holds the notes and warnings."""
    file = File("a", b"", inventories=[inventory])
    assemble([file], ReadContext(ReadOptions(**options), ReadLimits(), 0))
    return file.networks, file


def only(files, **options):
    (network,) = read(files, **options).networks
    return network


def edges(network):
    return list(zip(network.sources, network.targets, strict=True))


def trees(reading, **cleaning):
    """Each cleaned network's parents, by its name."""
    cleaned = clean_networks(reading.networks, **cleaning)
    found = {}
    for name, (start, stop) in zip(cleaned.names, pairwise(cleaned.forest.offsets), strict=True):
        found[name] = [-1, *cleaned.forest.parents[start + 1 : stop].tolist()]
    return found


def size(parents):
    """Vertices, consumers and height."""
    return len(parents), offspring_of(parents).count(0), max(generations_of(parents))


def refusal(files, error=InputError, **options):
    """The one problem that these files are refused with."""
    with pytest.raises(error) as caught:
        clean_networks(read(files, **options).networks)
    (problem,) = caught.value.problems
    return problem


def folder(path, pattern="*"):
    return {f"{path.name}/{file.name}": file.read_bytes() for file in sorted(path.glob(pattern))}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return data.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def xls(**sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                sheet.write(down, across, value)
    book.save(data := io.BytesIO())
    return data.getvalue()

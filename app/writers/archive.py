"""One file a grid and a manifest: in a zip that is streamed as it is written, or in a folder.

Each batch is packed or saved on its own, so several processes can share the work.
"""

import hashlib
import io
import stat
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import orjson

from app.writers.batch import Batch
from app.writers.formats import FILE_FORMATS, file_name

MANIFEST = "manifest.json"
GRID_FILES = "grid_[0-9]*.*"
_CHUNK_BYTES = 2**18
_UNIX = 3
_FILE_MODE = (stat.S_IFREG | 0o644) << 16


@dataclass
class Listing:
    """What a manifest says of the files beside it."""

    count: int = 0
    limits_missed: list[dict[str, Any]] = field(default_factory=list)
    _sum: int = 0

    @property
    def checksum(self) -> str:
        """Of the files' names, sizes and CRC-32s, which a zip lists, in any order.

        It shows an accidental difference, and is no defence against a deliberate one.
        """
        return f"{self._sum % 2**64:016x}"

    def add(self, name: str, size: int, crc: int) -> None:
        digest = hashlib.blake2b(f"{name} {size} {crc}".encode(), digest_size=8).digest()
        self._sum += int.from_bytes(digest, "big")
        self.count += 1

    def extend(self, other: "Listing") -> None:
        self.count += other.count
        self.limits_missed += other.limits_missed
        self._sum += other._sum

    def fields(self, format_name: str) -> dict[str, Any]:
        return {
            "format": format_name,
            "count": self.count,
            "limits_missed": self.limits_missed,
            "checksum": self.checksum,
        }


@dataclass(frozen=True)
class Packed:
    """A batch's files as they stand in a zip. The members' offsets count from its first byte."""

    listing: Listing
    members: list[ZipInfo]
    content: bytes


def manifest_json(fields: Mapping[str, Any]) -> bytes:
    return orjson.dumps(fields, option=orjson.OPT_INDENT_2) + b"\n"


def save(folder: Path, format_name: str, batch: Batch) -> Listing:
    listing = _listing(format_name, batch)
    for name, content in _files(format_name, batch):
        (folder / name).write_bytes(content)
        listing.add(name, len(content), zlib.crc32(content))
    return listing


def pack(format_name: str, batch: Batch) -> Packed:
    listing, buffer = _listing(format_name, batch), io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, content in _files(format_name, batch):
            _add(archive, name, content)
        members, archive.filelist = archive.filelist, []
        content = buffer.getvalue()
    for member in members:
        listing.add(member.filename, member.file_size, member.CRC)
    return Packed(listing, members, content)


def zip_packed(
    packs: Iterable[Packed], manifest: Callable[[Listing], Mapping[str, Any]]
) -> Iterator[bytes]:
    """The archive in pieces.

    If `packs` raises, the central directory is never sent, so what was is not a valid zip.
    """
    listing, members, sent = Listing(), [], 0
    for packed in packs:
        for member in packed.members:
            member.header_offset += sent
        members += packed.members
        listing.extend(packed.listing)
        sent += len(packed.content)
        for first in range(0, len(packed.content), _CHUNK_BYTES):
            yield packed.content[first : first + _CHUNK_BYTES]
    tail = _Tail(sent)
    with ZipFile(tail, "w") as archive:
        archive.filelist = members
        _add(archive, MANIFEST, manifest_json(manifest(listing)))
    yield tail.getvalue()


def zip_stream(
    format_name: str, batches: Iterable[Batch], manifest: Mapping[str, Any]
) -> Iterator[bytes]:
    """The same from batches, with these fields at the top of the manifest."""
    packs = (pack(format_name, batch) for batch in batches)
    return zip_packed(packs, lambda listing: {**manifest, **listing.fields(format_name)})


class _Tail(io.BytesIO):
    """The end of a file whose first bytes have been sent."""

    def __init__(self, sent: int) -> None:
        super().__init__()
        self._sent = sent

    def tell(self) -> int:
        return self._sent + super().tell()

    def seek(self, position: int, whence: int = io.SEEK_SET, /) -> int:
        return self._sent + super().seek(position - self._sent * (whence == io.SEEK_SET), whence)


def _files(format_name: str, batch: Batch) -> Iterator[tuple[str, bytes]]:
    names = [file_name(format_name, index) for index in batch.indices.tolist()]
    return zip(names, FILE_FORMATS[format_name].write(batch), strict=True)


def _listing(format_name: str, batch: Batch) -> Listing:
    missed = [
        {"index": index, "file": file_name(format_name, index), "warnings": warnings}
        for index, warnings in batch.misses.items()
    ]
    return Listing(limits_missed=missed)


def _add(archive: ZipFile, name: str, content: bytes) -> None:
    """With a fixed date, system and mode, so that the bytes do not depend on when or where."""
    member = ZipInfo(name)
    member.create_system, member.external_attr = _UNIX, _FILE_MODE
    archive.writestr(member, content, ZIP_DEFLATED, compresslevel=1)

"""A zip of one file a grid, streamed as it is written."""

import io
import stat
from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import orjson

from app.writers.batch import Batch
from app.writers.formats import FILE_FORMATS, file_name

MANIFEST = "manifest.json"
_CHUNK_BYTES = 2**18
_UNIX = 3
_FILE_MODE = (stat.S_IFREG | 0o644) << 16


class _Outbox(io.BytesIO):
    """A file that forgets what has been sent.

    It can seek within the rest, so zipfile puts each member's size in its header, which is what
    lets a client unpack the stream as it arrives.
    """

    sent = 0

    @property
    def waiting(self) -> int:
        return super().tell()

    def tell(self) -> int:
        return self.sent + super().tell()

    def seek(self, position: int, whence: int = io.SEEK_SET, /) -> int:
        return self.sent + super().seek(position - self.sent * (whence == io.SEEK_SET), whence)

    def send(self) -> bytes:
        chunk = self.getvalue()
        self.sent += len(chunk)
        super().seek(0)
        self.truncate(0)
        return chunk


def members(
    format_name: str, batches: Iterable[Batch], manifest: Mapping[str, Any]
) -> Iterator[tuple[str, bytes]]:
    """Each grid's file, and then the manifest, which lists the grids that miss a limit."""
    count = 0
    misses: list[dict[str, Any]] = []
    for batch in batches:
        names = [file_name(format_name, index) for index in batch.indices.tolist()]
        yield from zip(names, FILE_FORMATS[format_name].write(batch), strict=True)
        count += len(names)
        misses += [
            {"index": index, "file": file_name(format_name, index), "warnings": warnings}
            for index, warnings in batch.misses.items()
        ]
    summary = {**manifest, "format": format_name, "count": count, "limits_missed": misses}
    yield MANIFEST, orjson.dumps(summary, option=orjson.OPT_INDENT_2) + b"\n"


def zip_stream(
    format_name: str, batches: Iterable[Batch], manifest: Mapping[str, Any]
) -> Iterator[bytes]:
    """The archive in pieces.

    If `batches` raises, the central directory is never sent, so what was is not a valid zip.
    """
    outbox = _Outbox()
    with ZipFile(outbox, "w") as archive:
        for name, content in members(format_name, batches, manifest):
            _add(archive, name, content)
            if outbox.waiting >= _CHUNK_BYTES:
                yield outbox.send()
    yield outbox.send()


def _add(archive: ZipFile, name: str, content: bytes) -> None:
    """With a fixed date, system and mode, so that the bytes do not depend on when or where."""
    member = ZipInfo(name)
    member.create_system, member.external_attr = _UNIX, _FILE_MODE
    archive.writestr(member, content, ZIP_DEFLATED, compresslevel=1)

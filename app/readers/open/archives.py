"""Zip, gzip and tar, unpacked in memory and within the limits."""

import gzip
import io
import posixpath
import re
import tarfile
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from app.core.budget import checkpoint
from app.core.errors import quoted
from app.readers.context import File, ReadContext, over_limit
from app.readers.upload import Upload

_CHUNK = 2**20
_LONGEST_PATH = 1000
_CLUTTER = re.compile(
    r"(^|/)(__MACOSX/|\.git/|\.ipynb_checkpoints/|\._|~\$|\.~lock\."
    r"|(\.DS_Store|Thumbs\.db|desktop\.ini)$)"
)
_DAMAGE = (
    zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, OSError, ValueError,
    NotImplementedError, OverflowError, RecursionError,
)  # fmt: skip


def unpack(uploads: Sequence[Upload], context: ReadContext) -> list[File]:
    """Every file in order, each archive followed by its members, and all with distinct names."""
    waiting = [(File(_path(u.name[-_LONGEST_PATH:]), u.data), 0) for u in reversed(uploads)]
    for file, _ in waiting:
        context.files.spend(1, file)
    files: list[File] = []
    copies: dict[str, int] = {}
    while waiting:
        file, depth = waiting.pop()
        _name_apart(file, copies)
        files.append(file)
        if (kind := _kind(file, context)) is None:
            continue
        if depth >= context.limits.max_archive_depth:
            limit = f"{context.limits.max_archive_depth} archives inside one another"
            raise over_limit(file, limit, "max_archive_depth")
        with refusing_damage(file):
            members = [m for m in _UNPACKERS[kind](file, context) if not _CLUTTER.search(m.name)]
        file.format, file.data = kind, b""
        file.note(f"Holds {len(members):,} file(s).")
        waiting += [(member, depth + 1) for member in reversed(members)]
    return files


def is_clutter(file: File) -> bool:
    """What operating systems and editors leave beside a person's files."""
    return bool(_CLUTTER.search(file.name))


@contextmanager
def refusing_damage(file: File) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise file.error(
            f"it is damaged or incomplete ({quoted(error)}). Save it again, and send all of it.",
            "damaged_file",
        ) from None


def zip_members(
    file: File, context: ReadContext, wanted: Callable[[str], bool]
) -> Iterator[tuple[str, bytes]]:
    """Sizes are charged as declared, all before any is unpacked; `zipfile` holds them to that."""
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        entries = [
            e for e in archive.infolist() if e.filename[-1:] not in "/\\" and wanted(e.filename)
        ]
        context.unpack(sum(entry.file_size for entry in entries), file)
        for entry in entries:
            if entry.flag_bits & 1:
                raise file.error("it is encrypted. Save it without a password.", "encrypted")
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise file.error(
                    f"{quoted(entry.filename)} has an unusual compression. Zip it with Deflate.",
                    "unknown_compression",
                )
            with archive.open(entry) as member:
                yield _spelling(entry), _drain(member.read)


def _spelling(entry: zipfile.ZipInfo) -> str:
    """macOS and some Unix tools write names in UTF-8 without setting the flag that says so."""
    if not entry.flag_bits & 0x800:
        with suppress(UnicodeError):
            return entry.filename.encode("cp437").decode()
    return entry.filename


def _kind(file: File, context: ReadContext) -> str | None:
    data = file.data
    if is_clutter(file):
        return None
    if data.startswith(b"\x1f\x8b"):
        return "gzip"
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        # Even listing a zip takes memory for each entry. Workbooks inside it add to this count.
        if data.count(b"PK\x01\x02") > 20 * context.limits.max_files + 1000:
            raise over_limit(file, f"{context.limits.max_files:,} files", "max_files")
        return None if _is_document(file) else "zip"
    return "tar" if data[257:265] in (b"ustar\x0000", b"ustar  \0") else None


def _is_document(file: File) -> bool:
    """Workbooks and other office files are zips too."""
    with refusing_damage(file), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        return not {"[Content_Types].xml", "META-INF/manifest.xml"}.isdisjoint(archive.namelist())


def _unzip(file: File, context: ReadContext) -> list[File]:
    def admit(name: str) -> bool:
        _member_name(file, name)
        context.files.spend(1, file)
        return True

    return [
        File(_member_name(file, name), data) for name, data in zip_members(file, context, admit)
    ]


def _gunzip(file: File, context: ReadContext) -> list[File]:
    # The size is not declared, so count it first: a bomb is then refused without being held.
    with gzip.GzipFile(fileobj=io.BytesIO(file.data)) as stream:
        while chunk := stream.read(_CHUNK):
            context.unpack(len(chunk), file)
        stream.seek(0)
        data = _drain(stream.read)
    name = file.title + {".gz": "", ".gzip": "", ".tgz": ".tar"}.get(file.suffix, ".unpacked")
    return [File(name, data)]


def _untar(file: File, context: ReadContext) -> list[File]:
    members = []
    with tarfile.open(fileobj=io.BytesIO(file.data), mode="r:") as archive:
        for entry in archive:
            context.files.spend(1, file)
            name = _member_name(file, entry.name)
            if entry.isfile() and (member := archive.extractfile(entry)):
                context.unpack(max(entry.size, 0), file)
                members.append(File(name, member.read()))
            elif not entry.isdir():
                file.warn(f"Left out {quoted(entry.name)}, which is a link or a device.")
    return members


_UNPACKERS = {"zip": _unzip, "gzip": _gunzip, "tar": _untar}


def _drain(read: Callable[[int], bytes]) -> bytes:
    data = io.BytesIO()
    while chunk := read(_CHUNK):
        checkpoint()
        data.write(chunk)
    return data.getvalue()


def _path(name: str) -> str:
    text = name.encode("utf-8", "replace").decode().replace("\\", "/")
    return posixpath.normpath(unicodedata.normalize("NFC", text) or "upload")


def _member_name(archive: File, name: str) -> str:
    if len(archive.name) + len(name) > _LONGEST_PATH:
        raise archive.error(
            f"the path {quoted(name)} is over {_LONGEST_PATH:,} characters long. Shorten it.",
            "unsafe_path",
        )
    path = _path(name)
    if re.match(r"/|\.\.(/|$)|[A-Za-z]:/", path):
        raise archive.error(
            f"the path {quoted(name)} leaves the archive. Pack it again, with relative paths.",
            "unsafe_path",
        )
    return f"{archive.name}/{path}"


def _name_apart(file: File, copies: dict[str, int]) -> None:
    """Browsers drop folders, so a second "edges.csv" goes with the second "loads.csv"."""
    name = file.name
    while file.name in copies:
        copies[name] += 1
        folder, base = posixpath.split(name)
        file.name = posixpath.join(folder, f"({copies[name]})", base)
    copies[file.name] = 1
    if file.name != name:
        file.warn(
            f"There is more than one {quoted(name)}, so files were matched up in the order sent. "
            "Send a zip with folders to be sure."
        )

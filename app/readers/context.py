"""The state of one call of `read_files`: its files, and what it has used of its limits."""

import posixpath
from dataclasses import dataclass, field

from app.core.budget import checkpoint
from app.core.errors import InputError, Place, TooLargeError, quoted
from app.core.network import Network
from app.readers.assemble.inventory import Inventory
from app.readers.options import ReadLimits, ReadOptions
from app.readers.upload import TableReport

_MOST_NOTES = 50
_FREE_BYTES, _MOST_COMPRESSION = 8 * 2**20, 100
_FREE_STEPS, _STEPS_PER_BYTE = 3_000_000, 20


@dataclass(eq=False)
class File:
    """An upload or a member of an archive, and what reading it has found."""

    name: str
    data: bytes = field(repr=False)
    format: str | None = None
    is_claimed: bool = False
    """Whether a reader of sets of files has it for its own, even if it then left it out."""
    inventories: list[Inventory] = field(default_factory=list)
    """What its reader found, until that is assembled into `networks`."""
    networks: list[Network] = field(default_factory=list)
    counts: list[tuple[int, int, int]] = field(default_factory=list)
    totals: list[list[int]] = field(default_factory=list)
    sizes: list[int] = field(default_factory=list)
    tables: list[TableReport] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    is_circuit: bool = False
    """Whether it was made for a power flow."""
    unsupplied_loads: int = 0
    joined_roots: int = 0
    """How many buses `split_roots` made roots of, although edges join them to each other."""

    @property
    def loc(self) -> Place:
        return "files", self.name

    @property
    def folder(self) -> str:
        return posixpath.dirname(self.name)

    @property
    def suffix(self) -> str:
        return posixpath.splitext(self.name)[1].lower()

    @property
    def title(self) -> str:
        """The name of a network that has none of its own."""
        return posixpath.splitext(self.name)[0]

    def error(self, message: str, code: str, *place: str | int) -> InputError:
        """A refusal that starts with the file's name and a place, such as ("line", 3)."""
        pairs = zip(place[::2], place[1::2], strict=True)
        where = "".join(
            f", {kind} {at if isinstance(at, int) else quoted(at)}" for kind, at in pairs
        )
        return InputError.at((*self.loc, *place), f"{quoted(self.name)}{where}: {message}", code)

    def note(self, message: str) -> None:
        """Say what was recognised or left out."""
        if len(self.notes) < _MOST_NOTES and message not in self.notes:
            self.notes.append(message)

    def warn(self, message: str) -> None:
        """A note that may change the result, and so is repeated among the warnings."""
        self.note(message)
        if len(self.warnings) < _MOST_NOTES and message not in self.warnings:
            self.warnings.append(message)


class Allowance:
    """What is left of one limit. It is spent before the memory is."""

    def __init__(self, limit: int, unit: str, setting: str) -> None:
        self.limit = self.left = limit
        self._unit = unit
        self._setting = setting

    def spend(self, amount: int, file: File) -> None:
        checkpoint()
        self.left -= amount
        if self.left < 0:
            raise over_limit(file, f"{self.limit:,} {self._unit}", self._setting)


def over_limit(file: File, limit: str, setting: str) -> TooLargeError:
    return TooLargeError.at(
        file.loc,
        f"{quoted(file.name)} takes the upload over this server's limit of {limit}. "
        f"Send less at a time, or raise GRIDGROVE_{setting.upper()}.",
        setting,
    )


class ReadContext:
    """Beside the server's limits, the size of the upload bounds what it may cost."""

    def __init__(self, options: ReadOptions, limits: ReadLimits, uploaded_bytes: int) -> None:
        self.options = options
        self.limits = limits
        self._bytes = Allowance(limits.max_unpacked_bytes, "unpacked bytes", "max_unpacked_bytes")
        self.files = Allowance(limits.max_files, "files", "max_files")
        self.edges = Allowance(limits.max_edges, "edges and loads", "max_edges")
        self._bytes_in_proportion = _FREE_BYTES + _MOST_COMPRESSION * uploaded_bytes
        self._steps_in_proportion = _FREE_STEPS + _STEPS_PER_BYTE * uploaded_bytes

    def unpack(self, size: int, file: File) -> None:
        """Account for bytes that come out of an archive or a workbook."""
        self._bytes.spend(size, file)
        self._bytes_in_proportion -= size
        if self._bytes_in_proportion < 0:
            raise TooLargeError.at(
                file.loc,
                f"{quoted(file.name)} takes the upload to over {_MOST_COMPRESSION} times its size "
                "when unpacked, which is the limit. Send the files uncompressed, and a workbook's "
                "sheets as CSV.",
                "compression_ratio",
            )

    def expand(self, steps: int, file: File, cause_and_fix: str) -> None:
        """Account for work that a few bytes can ask for. A step is about a cell of a sheet."""
        checkpoint()
        self._steps_in_proportion -= steps
        if self._steps_in_proportion < 0:
            raise TooLargeError.at(
                file.loc,
                f"{quoted(file.name)} is over the limit on work for an upload of this size: "
                f"{cause_and_fix}",
                "out_of_proportion",
            )

    def allowance(self, per_edge: int, unit: str) -> Allowance:
        """A limit on something else that costs time or memory, in proportion to that on edges."""
        return Allowance(per_edge * max(self.limits.max_edges, 10_000), unit, "max_edges")

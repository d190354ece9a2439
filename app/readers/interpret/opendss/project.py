"""The scripts of an upload: which file a redirect means, and which files are masters."""

import posixpath
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass

from app.readers.context import File, ReadContext
from app.readers.interpret.opendss.syntax import parameters, statements
from app.readers.open.text import decode

REPEATS = 'its scripts repeat the same work many times. Remove the repeats, or set "master".'

_LOOKS_LIKE = re.compile(
    r"""^[ \t]*(?:(?:new|edit)[ \t]+(?:object[ \t]*=[ \t]*)?["']?[a-z]+\.\S"""
    r"""|(?:redirect|compile)[ \t]+(?:["'(\[]|\S+[ \t]*(?:$|!|//)))""",
    re.IGNORECASE | re.MULTILINE,
)
_DEFINES = re.compile(r"""n\w*[\s,]+(?:object\s*=\s*)?["'(\[]?(circuit|line)\.""", re.IGNORECASE)
_INCLUDES = re.compile(r"(?:red|com?p?|c)\w*[\s,\"'(\[]", re.IGNORECASE)
_SIDE_FILE = re.compile(
    r"""(?:file[ \t]*=|^[ \t]*(?:buscoords|latlongcoords))[ \t]*"""
    r"""(?:["'(\[]([^"')\]\n]{1,1000})|([^\s,"')\]]{1,1000}))""",
    re.IGNORECASE | re.MULTILINE,
)
_DOCUMENTS = {".md", ".rst", ".py", ".m", ".jl", ".ipynb", ".html", ".log", ".bak"}


def is_script(file: File, head: str) -> bool:
    if file.suffix in _DOCUMENTS or "readme" in posixpath.basename(file.name).lower():
        return False
    if head.startswith(("{", "<")):
        return False
    return file.suffix == ".dss" or _LOOKS_LIKE.search(head) is not None


@dataclass(frozen=True)
class _Outline:
    defines: set[str]
    includes: list[File]


class Project:
    def __init__(self, files: list[File], context: ReadContext) -> None:
        self.context = context
        self._exact = {file.name: file for file in files}
        self._folded = {file.name.casefold(): file for file in reversed(files)}
        self._lines = context.allowance(10, "lines of OpenDSS")
        self._texts: dict[File, str] = {}
        self._outlines: dict[File, _Outline] = {}

    def text(self, file: File) -> str:
        if file not in self._texts:
            self._texts[file] = decode(file, self.context.options.encoding)
            self._lines.spend(self._texts[file].count("\n"), file)
        return self._texts[file]

    def find(self, target: str, source: File, folders: list[str]) -> tuple[File | None, bool]:
        """The file, and whether folders had to be dropped from the path to find it.

        That serves paths from the author's disk, and uploads that have lost their folders.
        """
        parts = unicodedata.normalize("NFC", target[-1000:]).replace("\\", "/").split("/")
        for start in range(len(parts)):
            self.context.expand(10 * len(folders), source, REPEATS)
            for folder in folders:
                path = posixpath.normpath(posixpath.join(folder, "/".join(parts[start:])))
                for name in (path, path + ".dss"):
                    found = self._exact.get(name) or self._folded.get(name.casefold())
                    if found and not (start and found is source):
                        return found, start > 0
        return None, False

    def side_files(self, script: File, master: File) -> list[File]:
        """The load shapes and coordinates that a script names. They are no tables of networks."""
        names = {match[1] or match[2] for match in _SIDE_FILE.finditer(self.text(script))}
        found = (self.find(name, script, [script.folder, master.folder])[0] for name in names)
        return [file for file in found if file]

    def tops(self, scripts: list[File]) -> list[File]:
        """The files that no other redirects to."""
        included = {other for file in scripts for other in self._outline(file).includes}
        tops = [file for file in scripts if file not in included]
        reached = {other for top in tops for other in self.closure(top)}
        # Files that redirect to each other in a circle have no top.
        return tops + [f for f in scripts if f not in reached and self.has_circuit(f)]

    def has_circuit(self, file: File) -> bool:
        return "circuit" in self._outline(file).defines

    def masters(self, tops: list[File]) -> list[list[File]]:
        """Those that build a circuit. Those in one group share their lines, and so are rivals."""
        groups: dict[File, list[File]] = defaultdict(list)
        user_of: dict[File, File] = {}
        for top in tops:
            outlines = {file: self._outline(file) for file in self.closure(top)}
            if any("circuit" in outline.defines for outline in outlines.values()):
                lines = [file for file, outline in outlines.items() if "line" in outline.defines]
                first = next((user_of[file] for file in lines if file in user_of), top)
                user_of.update((file, first) for file in lines if file not in user_of)
                groups[first].append(top)
        return list(groups.values())

    def closure(self, top: File) -> list[File]:
        files, seen = [top], {top}
        for file in files:
            includes = self._outline(file).includes
            self.context.expand(5 + len(includes), top, REPEATS)
            new = [other for other in includes if other not in seen]
            seen.update(new)
            files += new
        return files

    def _outline(self, file: File) -> _Outline:
        if file not in self._outlines:
            defines, includes = set(), {}
            for _, line in statements(file, self.text(file)):
                if match := _DEFINES.match(line):
                    defines.add(match[1].lower())
                elif _INCLUDES.match(line):
                    words = parameters(line)
                    command, target = next(words)[1].lower(), next(words, ("", ""))[1]
                    if "redirect".startswith(command) or "compile".startswith(command):
                        includes[self.find(target, file, [file.folder])[0]] = True
            self._outlines[file] = _Outline(defines, [other for other in includes if other])
        return self._outlines[file]

"""The files that a master file has open, one inside another."""

import posixpath
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from app.core.errors import TooLargeError, quoted
from app.readers.context import File, over_limit
from app.readers.interpret.opendss.elements import ScriptError
from app.readers.interpret.opendss.project import REPEATS, Project
from app.readers.interpret.opendss.syntax import statements

_MOST_VISITS = 100


@dataclass
class _Frame:
    file: File
    folder: str
    lines: Iterator[tuple[int, str]]


class Redirects:
    def __init__(self, project: Project, master: File) -> None:
        self.visits: Counter[File] = Counter()
        self._project = project
        self._master = master
        self._frames: list[_Frame] = []

    @property
    def file(self) -> File:
        """The one that is being read."""
        return self._frames[-1].file

    def statements(self) -> Iterator[tuple[int, str]]:
        """With their line numbers. After `follow`, they come from that file until it ends."""
        self._enter(self._master)
        while self._frames:
            frame = self._frames[-1]
            for statement in frame.lines:
                yield statement
                if self._frames[-1] is not frame:
                    break
            else:
                self._frames.pop()

    def change_folder(self, path: str) -> None:
        frame = self._frames[-1]
        frame.folder = posixpath.join(frame.folder, path.replace("\\", "/"))[-1000:]

    def follow(self, target: str, *, stay: bool) -> str | None:
        """With `stay`, its folder stays the current one. Returns any doubt about which it is."""
        frame = self._frames[-1]
        folders = [frame.folder, frame.file.folder, self._master.folder]
        file, moved = self._project.find(target, frame.file, folders)
        if file is None:
            raise ScriptError(
                f"it redirects to {quoted(target)}, which is not in the upload. Send that file "
                'too, remove the line, or start from another file with "master".'
            )
        if any(file is outer.file for outer in self._frames):
            raise ScriptError(f"it redirects to {quoted(target)} in a circle. Remove the line.")
        if stay:
            frame.folder = file.folder
        self._enter(file)
        return f"Took {quoted(file.name)} for the path {quoted(target)}." if moved else None

    def _enter(self, file: File) -> None:
        context = self._project.context
        if len(self._frames) > (depth := context.limits.max_redirect_depth):
            raise over_limit(file, f"{depth} redirects inside one another", "max_redirect_depth")
        self.visits[file] += 1
        if self.visits[file] > _MOST_VISITS:
            raise TooLargeError.at(
                file.loc,
                f"{quoted(self._master.name)} redirects to {quoted(file.name)} over {_MOST_VISITS} "
                "times, which is the limit. Remove the repeats.",
                "redirect_repeats",
            )
        text = self._project.text(file)
        context.expand(text.count("\n") + len(text) // 200, self._master, REPEATS)
        self._frames.append(_Frame(file, file.folder, statements(file, text)))

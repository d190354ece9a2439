"""Split MATLAB text into statements, without its comments."""

import re
from collections.abc import Iterator

from app.core.budget import checkpoint
from app.readers.context import File

_PIECE = re.compile(
    r"(?P<comment>[%#][^\n]*)|(?P<continued>\.\.\.[^\n]*\n?)"
    r"""|(?P<text>(?<![\w)\]}.'])'(?:[^'\n]++|'')*+'|"[^"\n]*")"""
    r"|(?P<open>[\[{(])|(?P<close>[\]})])|(?P<end>[;,\n])"
)
_BLOCK_MARK = re.compile(r"^[ \t]*+[%#]([{}])[ \t]*+$", re.MULTILINE)


def statements(file: File, text: str) -> Iterator[tuple[int, str]]:
    """Each with the line on which it starts. Every string in it is emptied."""
    text = _without_block_comments(text) + "\n"
    pieces: list[str] = []
    depth, line, start, copied = 0, 1, 0, 0
    for match in _PIECE.finditer(text):
        checkpoint()
        kind = match.lastgroup
        depth = max(0, depth + (kind == "open") - (kind == "close"))
        if kind in ("comment", "continued", "text"):
            pieces += text[copied : match.start()], "''" if kind == "text" else " "
            copied = match.end()
        elif kind == "end" and not depth:
            if statement := "".join([*pieces, text[copied : match.start()]]).strip():
                yield line, statement
            line += text.count("\n", start, match.end())
            pieces, start, copied = [], match.end(), match.end()
    if depth:
        raise file.error(
            "a bracket opens here and is never closed. Close it, or send the whole file.",
            "matpower_syntax",
            *("line", line),
        )


def _without_block_comments(text: str) -> str:
    """They may be nested. Their lines stay, empty, so that the others keep their numbers."""
    kept, depth, copied = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text):
        if mark[1] == "{" and not depth:
            kept.append(text[copied : mark.start()])
            copied = mark.start()
        elif mark[1] == "}" and depth == 1:
            kept.append("\n" * text.count("\n", copied, mark.end()))
            copied = mark.end()
        depth = max(0, depth + (1 if mark[1] == "{" else -1))
    return "".join(kept) + ("" if depth else text[copied:])

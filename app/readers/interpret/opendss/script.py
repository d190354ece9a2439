"""Follow a master file's statements, and keep the elements that they leave behind."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from app.core.errors import quoted
from app.readers.context import File
from app.readers.interpret.opendss.conductors import MOST_CONDUCTORS
from app.readers.interpret.opendss.controls import ORDERS, Controls
from app.readers.interpret.opendss.elements import (
    Element,
    ScriptError,
    UnreadableError,
)
from app.readers.interpret.opendss.project import REPEATS, Project
from app.readers.interpret.opendss.properties import CODES, CONTROLS, PROPERTIES, properties_read
from app.readers.interpret.opendss.redirects import Redirects
from app.readers.interpret.opendss.syntax import (
    Parameter,
    expand,
    is_yes,
    items,
    number,
    parameters,
    simple_pattern,
)

_COMMANDS = (
    "new", "edit", "more", "m", "~", "select", "save", "show", "solve", "enable", "disable", "plot",
    "reset", "compile", "set", "dump", "open", "close", "redirect", "?", "clear", "export",
    "formedit", "reduce", "cd", "visualize", "batchedit", "variable", "var", "remove", "clearall",
)  # fmt: skip
"""In OpenDSS's order, which gives abbreviations their meaning."""
_CODE_OF = {"linecode": "linecode", "geometry": "linegeometry", "spacing": "linespacing"}
_VARIABLE = re.compile(r"(?<![^\s,])@[^\s,.^]+")

Parameters = Iterator[Parameter]


class Script:
    def __init__(self, project: Project, master: File) -> None:
        self.project = project
        self.context = project.context
        self.master = master
        self.redirects = Redirects(project, master)
        self.warnings: dict[str, None] = {}
        self.elements: list[Element] = []
        self.named: dict[str, dict[str, Element]] = defaultdict(dict)
        self.controls = Controls(self.named)
        self.frequency_hz: float | None = None
        self.voltage_bases_kv: list[float] = []
        self._variables: dict[str, str] = {}
        self._active: Element | None = None
        self._allow_duplicates = False
        self._commands: dict[str, Callable[[Parameters], None]] = {
            "new": self._new,
            "edit": self._edit,
            "select": self._select,
            **dict.fromkeys(("more", "m", "~"), self._more),
            "enable": lambda words: self._enable(words, enabled=True),
            "disable": lambda words: self._enable(words, enabled=False),
            "open": lambda words: self._switch(words, closed=False),
            "close": lambda words: self._switch(words, closed=True),
            "redirect": lambda words: self._redirect(words, stay=False),
            "compile": lambda words: self._redirect(words, stay=True),
            **dict.fromkeys(("clear", "clearall"), lambda _: self._clear()),
            **dict.fromkeys(("reduce", "remove"), lambda _: self._warn_of_reduction()),
            "set": self._set,
            "solve": self._solve,
            "reset": self._reset,
            "cd": lambda words: self._set(iter([("datapath", _value(words))])),
            "var": lambda words: self._variables.update(words),
            "batchedit": self._batch_edit,
        }

    def follow(self) -> None:
        for line_number, line in self.redirects.statements():
            self._spend(1 + len(line) // 200)
            try:
                self._statement(line)
            except ScriptError as error:
                raise self.redirects.file.error(
                    str(error), "opendss", "line", line_number
                ) from None
        self.controls.settle()

    def _statement(self, line: str) -> None:
        words = parameters(line)
        if "@" in line:
            words = ((name, self._substituted(value)) for name, value in words)
        name, value = next(words, ("", ""))
        if name:
            # "Line.a.length=3", or "length=3" for the active element.
            target, _, name = name.rpartition(".")
            if target:
                self._select(iter([("", target)]))
            self._more(chain([(name, value)], words))
        elif (at := expand(value[:20].lower(), _COMMANDS)) is None:
            if _value(words).lower().startswith(("line.", "load.", "transformer.")):
                self.warnings[f"Ignored the unknown command {quoted(value)}."] = None
        elif command := self._commands.get(_COMMANDS[at]):
            command(words)

    def _substituted(self, value: str) -> str:
        def meaning(variable: re.Match[str]) -> str:
            text = self._variables.get(variable[0].lower(), variable[0])
            self._spend(len(text) // 20)
            return text

        return _VARIABLE.sub(meaning, value)

    def _spend(self, statements: int) -> None:
        self.context.expand(10 * statements, self.master, REPEATS)

    def _new(self, words: Parameters) -> None:
        kind, _, name = _value(words).lower().partition(".")
        if not name:
            raise ScriptError('"new" needs a class and a name, as in "new line.a". Add them.')
        if kind == "circuit":
            self._clear(keep=CODES)
            kind, name = "vsource", "source"
        self._active = None
        if kind not in PROPERTIES:
            return
        if name in self.named[kind] and not self._allow_duplicates:
            if kind in ("line", "load", "transformer"):
                self.warnings[f"{quoted(f'{kind}.{name}')} is defined twice, and counts once."] = (
                    None
                )
        else:
            self.context.edges.spend(int(kind in ("line", "load")), self.redirects.file)
            self.named[kind][name] = Element(kind, name)
            self.elements.append(self.named[kind][name])
        self._active = self.named[kind][name]
        self._more(words)

    def _edit(self, words: Parameters) -> None:
        self._select(words)
        self._more(words)

    def _select(self, words: Parameters) -> None:
        target = _value(words).lower()
        kind, dot, name = target.partition(".")
        if not dot and self._active:
            kind, name = self._active.kind, kind
        if kind == "circuit":
            kind, name = "vsource", "source"
        self._active = self.named[kind].get(name) if kind in PROPERTIES else None
        if self._active is None and kind in PROPERTIES:
            self.warnings[f"Ignored a command on {quoted(target)}, which is not defined."] = None

    def _more(self, words: Parameters) -> None:
        if self._active:
            self._assign(self._active, properties_read(self._active.kind, words))

    def _assign(self, element: Element, properties: Iterable[Parameter]) -> None:
        for name, value in properties:
            if name in ("like", "xfmrcode"):
                kind = element.kind if name == "like" else name
                if value.lower() not in self.named[kind]:
                    raise ScriptError(f"{kind} {quoted(value)} is not defined. Define it first.")
                element.copy(self.named[kind][value.lower()])
            elif kind_of_code := _CODE_OF.get(name):
                if (code := self.named[kind_of_code].get(value.lower())) is None:
                    self.warnings[f"The {name} {quoted(value)} is not defined before its use."] = (
                        None
                    )
                element.take_code(
                    code.name if code else value, code, is_geometry=name != "linecode"
                )
            elif name in ORDERS:
                self.controls.order(element, name, value)
            else:
                try:
                    element.assign(name, value)
                except UnreadableError:
                    self.warnings[f"Ignored {name}={quoted(value)}, which is not a number."] = None
        if element.kind in CONTROLS:
            self.controls.after_edit(element)

    def _enable(self, words: Parameters, *, enabled: bool) -> None:
        target = _value(words)
        kind, _, name = target.lower().partition(".")
        if name == "*":
            self._spend(len(self.named[kind]) // 10)
            for element in self.named[kind].values():
                element.enabled = enabled
        else:
            self._edit(iter([("", target), ("enabled", str(enabled))]))

    def _switch(self, words: Parameters, *, closed: bool) -> None:
        self._select(words)
        terminal, conductor = (int(number(_value(words)) or 0) for _ in range(2))
        if self._active and conductor <= MOST_CONDUCTORS and terminal <= self._active.terminals:
            self._active.switch(max(terminal, 1) - 1, max(conductor, 0), closed=closed)

    def _batch_edit(self, words: Parameters) -> None:
        kind, _, pattern = _value(words).partition(".")
        kind, self._active = kind.lower(), None
        if kind not in PROPERTIES or not (properties := list(properties_read(kind, words))):
            return
        if (simple := simple_pattern(pattern)) is None:
            raise ScriptError(
                f"the pattern {quoted(pattern)} is not supported. Use no groups and at most two "
                'repeats, or "edit" each element.'
            )
        wanted, repeats = simple
        for name, element in self.named[kind].items():
            self._spend(len(properties) + len(name[:200]) ** (repeats + 1) // 5000)
            if wanted.search(name[:200]):
                self._assign(element, properties)

    def _set(self, words: Parameters) -> None:
        for name, value in words:
            if name.startswith("allowd"):
                self._allow_duplicates = is_yes(value)
            elif name.startswith(("defaultb", "basef")):
                self.frequency_hz = number(value)
            elif name.startswith("voltageb"):
                self.voltage_bases_kv = [kv for item in items(value)[:100] if (kv := number(item))]
            elif name.startswith("controlm"):
                self.controls.are_on = not value.lower().startswith("o")
            elif name == "datapath":
                self.redirects.change_folder(value)

    def _solve(self, words: Parameters) -> None:
        self._set(words)
        self.controls.settle()

    def _reset(self, words: Parameters) -> None:
        if _value(words)[:1].lower() in ("", "c"):
            self._spend(sum(len(self.named[kind]) for kind in CONTROLS))
            self.controls.reset()

    def _clear(self, keep: Iterable[str] = ()) -> None:
        if self.named["line"]:
            self.warnings["The script builds several circuits; only the last was read."] = None
        self.elements, self._active = [], None
        kept = {kind: self.named[kind] for kind in keep}
        self.named.clear()
        self.named.update(kept)
        self.controls = Controls(self.named)

    def _warn_of_reduction(self) -> None:
        self.warnings['"reduce" and "remove" were not applied; the circuit was read whole.'] = None

    def _redirect(self, words: Parameters, *, stay: bool) -> None:
        if doubt := self.redirects.follow(_value(words), stay=stay):
            self.warnings[doubt] = None


def _value(words: Parameters) -> str:
    return next(words, ("", ""))[1]

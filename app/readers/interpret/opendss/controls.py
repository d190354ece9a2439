"""Switch controls, fuses, relays and reclosers, which open and close other elements."""

from collections.abc import Mapping

from app.readers.interpret.opendss.elements import Element
from app.readers.interpret.opendss.properties import CONTROLS
from app.readers.interpret.opendss.syntax import is_yes, items

ORDERS = ("action", "normal", "state", "lock")


class Controls:
    """A `state` takes effect at once, and so does the `action` of a protective device.

    A switch control carries out its last `action` or `normal` when the circuit is next solved.
    For the others, `normal` is only where `reset` puts them.
    """

    def __init__(self, named: Mapping[str, dict[str, Element]]) -> None:
        self.are_on = True
        self._named = named
        self._at_once: dict[Element, str] = {}
        self._on_solving: dict[Element, str] = {}

    def order(self, control: Element, name: str, value: str) -> None:
        value = value.lower()
        if name == "lock":
            control.values[name] = value
        elif not is_yes(control.values.get("lock", "")):
            if name == "normal" or "normal" not in control.values:
                control.values["normal"] = value
            if name == "state" or (name == "action" and control.kind != "swtcontrol"):
                self._at_once[control] = value
                self._on_solving.pop(control, None)
            elif control.kind == "swtcontrol":
                self._on_solving[control] = value

    def after_edit(self, control: Element) -> None:
        """Only now is it certain which element is meant."""
        if control in self._at_once and self._operate(control, self._at_once[control]):
            del self._at_once[control]

    def settle(self) -> None:
        """What solving does. A script is read as if it ended by solving."""
        for control, position in self._at_once.items():
            self._operate(control, position)
        self._at_once.clear()
        if not self.are_on:
            return
        for control, position in self._on_solving.items():
            is_free = control.enabled and not is_yes(control.values.get("lock", ""))
            if is_free and position[:1] != control.values.get("state", "c")[:1]:
                self._operate(control, position)
        self._on_solving.clear()

    def reset(self) -> None:
        self._on_solving.clear()
        for kind in CONTROLS:
            for control in self._named[kind].values():
                if control.enabled and not is_yes(control.values.get("lock", "")):
                    self._operate(control, control.values.get("normal", "closed"))

    def _operate(self, control: Element, position: str) -> bool:
        """False if its element is not there. A fuse may have a position for each phase."""
        target = control.values.get("switchedobj") or control.values.get("monitoredobj", "")
        kind, _, name = target.partition(".")
        if kind not in self._named or (element := self._named[kind].get(name)) is None:
            return False
        terminal = control.numbers.get("switchedterm", control.numbers.get("monitoredterm", 1))
        words = items(position)[: element.count]
        opening = ("o",) if control.kind == "swtcontrol" else ("o", "t")
        for conductor, word in enumerate(words, 1) if len(words) > 1 else [(0, position)]:
            element.switch(int(terminal > 1), conductor, closed=not word.startswith(opening))
        control.values["state"] = position
        return True

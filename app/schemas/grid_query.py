"""The options of /simulate as text, in the URL of one grid."""

from typing import Any

from app.core.errors import InputError
from app.schemas.base import Schema
from app.schemas.export import ExportOptions
from app.schemas.problems import parse_json, validate
from app.schemas.simulate import Format, SimulateRequest


def size_from_text(text: str | None) -> Any:
    """A URL or a command line writes a size as "50" and a range as "40-60"."""
    low, dash, high = (text or "").partition("-")
    if not all(part.isdecimal() and len(part) < 20 for part in (low, high if dash else low)):
        return text
    return {"min": int(low), "max": int(high)} if dash else int(low)


class GridQuery(Schema):
    """The options of /simulate, as they are written in a URL."""

    format: Format = "json"
    """Of the response."""
    consumers: str | None = None
    """A number such as `50`, or a range such as `40-60`."""
    vertices: str | None = None
    """The same for vertices; for an IGWT only."""
    electrical: str | None = None
    """`true`, or the electrical options as JSON."""
    profiles: str | None = None
    """`true`, or the options of the profiles as JSON."""
    export: str | None = None
    """The export options as JSON."""
    balanced: str | None = None
    """`true` stands for `export={"balanced": true}`."""
    chargers: str | None = None
    """`loads` or `generators`, the same as in `export`."""
    hosting_capacity: str | None = None
    """`true`, or its options as JSON."""
    details: str | None = None
    """`true` adds each bus's voltages and each line's loading to a JSON grid."""

    def request(self, model: str, seed: int, index: int) -> SimulateRequest:
        fields = {name: size_from_text(getattr(self, name)) for name in ("consumers", "vertices")}
        fields |= {"format": self.format, "chargers": self.chargers}
        for name, text in self:
            if text and name not in fields:
                try:
                    fields[name] = parse_json(text)
                except InputError as error:
                    raise error.under(name) from None
        flat = {name: fields.pop(name, None) for name in ExportOptions.model_fields}
        if given := {name: value for name, value in flat.items() if value is not None}:
            if "export" in fields:
                message = f"Give {min(given)!r} inside export, or leave export out."
                raise InputError.at(("export",), message, "given_twice")
            fields["export"] = given
        return validate(SimulateRequest, {"model": model, "seed": seed, "start": index, **fields})

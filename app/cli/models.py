"""gridgrove models"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from app.cli import options, terminal
from app.cli.running import LocalCommand, examples

if TYPE_CHECKING:
    from app.schemas.models import Preset
    from app.schemas.profiles import DemandPreset


@click.command(
    cls=LocalCommand,
    epilog=examples("gridgrove models", "gridgrove models spain-lv-2 --json > spain.json"),
)
@click.argument("name", required=False)
@options.json_option()
def models(name: str | None, as_json: bool) -> None:
    """List the presets, or show one with its source and caveats."""
    from app.services.presets import PRESET_LIST, PRESETS

    presets = PRESET_LIST.models
    chosen = next((preset for preset in presets if name in (preset.name, preset.model_id)), None)
    if name is not None and chosen is None:
        raise click.ClickException(
            f"There is no preset {name!r}. Give one of {', '.join(PRESETS)}."
        )
    if as_json:
        terminal.show_json(chosen or PRESET_LIST)
    elif chosen:
        terminal.show(preset_details(chosen))
    else:
        rows = map(_row, sorted(presets, key=lambda preset: preset.superseded_by is not None))
        terminal.show(terminal.table(["Name", "Kind", "Wiring", "Description"], rows, "<<<<"))


def _row(preset: "Preset") -> list[str]:
    newer = preset.superseded_by
    description = f"Superseded by {newer}." if newer else preset.description
    wiring = "learned" if preset.model.wiring else "designed"
    return [preset.name, preset.model.kind, wiring, description]


def preset_details(preset: "Preset | DemandPreset") -> Iterator[str]:
    yield f"{preset.name}: {preset.description}"
    if newer := getattr(preset, "superseded_by", None):
        yield f"Superseded by {newer}, but it keeps giving the same grids."
    yield f"Model:  {preset.model_id} ({preset.model.kind})"
    yield f"Source: {preset.source}"
    yield f"Credit: {preset.credit}"
    yield from (f"Caveat: {caveat}" for caveat in preset.caveats)

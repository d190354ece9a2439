"""A real network as it was given to us, before any check or cleaning."""

from dataclasses import dataclass, field

from app.core.errors import Place


@dataclass
class Network:
    """Edge i joins the buses `sources[i]` and `targets[i]`.

    Siblings keep the order of their edges. With a `root`, edges may point either way; without,
    the root is the one bus that no edge points to. One bus alone is a `root` and no edges.
    """

    name: str
    loc: Place
    """Where the request holds this network, such as ("networks", 3) or ("files", "edges.csv")."""
    sources: list[str] = field(default_factory=list)
    targets: list[str] = field(default_factory=list)
    root: str | None = None
    loads: list[str] | None = None
    """Each consumer's bus. None means that every leaf is a consumer; [] that there is none."""
    lengths_m: list[float] | None = None
    """Each edge's length: finite and not negative, or NaN where it is unknown."""

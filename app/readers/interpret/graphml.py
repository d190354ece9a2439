"""GraphML, parsed as a stream. Entities are refused, and nothing outside the file is fetched."""

import re
from xml.etree.ElementTree import ParseError

from defusedxml.ElementTree import DefusedXMLParser

from app.core.budget import checkpoint
from app.core.errors import quoted
from app.readers.context import File, ReadContext
from app.readers.interpret.graphs import Attributes, Graph, add_graph
from app.readers.open.markup import refuse_repeats
from app.readers.open.sheet import Number
from app.readers.open.text import decode, is_encoding

_CHUNK = 2**16
_DEEPEST = 200
_LONGEST_VALUE = 1000
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]+)""")


def matches(file: File, head: str) -> bool:
    named = file.suffix == ".graphml" or re.search(r"<(\w+:|!DOCTYPE )?graphml\b", head)
    return head.startswith("<") and bool(named)


def read(file: File, context: ReadContext) -> None:
    declared = match[1].decode() if (match := _DECLARED.match(file.data)) else ""
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    trusted = is_encoding(declared) and not declared.lower().startswith("utf")
    text = decode(file, context.options.encoding or (declared if trusted else None)).lstrip()
    refuse_repeats(file, text.encode("utf-8", "replace"))
    builder = _Builder(file, context)
    parser = DefusedXMLParser(target=builder)
    try:
        for start in range(0, len(text), _CHUNK):
            checkpoint()
            parser.feed(text[start : start + _CHUNK])
        parser.close()
    except (ParseError, UnicodeError) as error:
        raise file.error(
            f"this is not valid XML ({error}). Correct it, or export the file again in full.",
            "xml_syntax",
        ) from None
    for graph in builder.graphs:
        add_graph(file, graph, context)


class _Builder:
    """The parser's target. A graph inside a node, as yEd writes a group, joins the outer graph."""

    def __init__(self, file: File, context: ReadContext) -> None:
        self.file = file
        self.context = context
        self.graphs: list[Graph] = []
        self.nodes = context.allowance(2, "nodes")
        self.keys: dict[str, dict[str, str]] = {}
        self.defaults: dict[str, Attributes] = {"graph": {}, "node": {}, "edge": {}}
        self.stack: list[tuple[str, dict[str, str], Attributes]] = []
        """The open elements: tag, XML attributes, and the data found inside so far."""
        self.graph_depth = 0
        self.text: list[str] = []

    def start(self, tag: str, xml: dict[str, str]) -> None:
        tag = tag.rpartition("}")[2]
        values = dict(self.defaults.get(tag, ()))
        self.text.clear()
        if len(self.stack) > _DEEPEST or len(values) > _DEEPEST:
            raise self.file.error(
                f"it has over {_DEEPEST} nested elements or default values. Export it again.",
                "xml_syntax",
            )
        if values:
            steps = len(values) + sum(len(str(value)) for value in values.values()) // 100
            self.context.expand(steps, self.file, "it has many default values. Remove unused keys.")
        if tag == "key":
            self.keys[xml.get("id", "")] = xml
        elif tag == "graph":
            if not self.graph_depth:
                self.graphs.append(Graph(xml.get("edgedefault") == "directed", values))
            self.graph_depth += 1
        elif tag == "hyperedge":
            raise self.file.error("it has a hyperedge. Use edges with two ends.", "hyperedge")
        elif self.graph_depth and self.stack[-1][0] == "graph":
            self._add(tag, xml, values)
        self.stack.append((tag, xml, values))

    def data(self, text: str) -> None:
        self.text.append(text)

    def end(self, _tag: str) -> None:
        tag, xml, _ = self.stack.pop()
        if tag == "graph":
            self.graph_depth -= 1
        elif tag == "data" and self.stack:
            name, value = self._datum(self.keys.get(xml.get("key", ""), {"id": xml.get("key", "")}))
            self.stack[-1][2][name] = value
        elif tag == "default" and self.stack and self.stack[-1][0] == "key":
            name, value = self._datum(key := self.stack[-1][1])
            for scope, defaults in self.defaults.items():
                if key.get("for", "all") in (scope, "all"):
                    defaults[name] = value

    def close(self) -> None:
        self.text.clear()

    def _add(self, tag: str, xml: dict[str, str], values: Attributes) -> None:
        graph = self.graphs[-1]
        if tag == "node":
            self.nodes.spend(1, self.file)
            graph.nodes[self._required(tag, xml, "id", len(graph.nodes))] = values
        elif tag == "edge":
            self.context.edges.spend(1, self.file)
            a, b = (self._required(tag, xml, end, len(graph.edges)) for end in ("source", "target"))
            graph.edges.append((a, b, values))
            if "directed" in xml:
                so_far = graph.directed or len(graph.edges) == 1
                graph.directed = so_far and xml["directed"] in ("true", "1")

    def _required(self, tag: str, xml: dict[str, str], name: str, before: int) -> str:
        if not xml.get(name):
            raise self.file.error(f"it has no {quoted(name)}. Add one.", "bad_id", tag, before + 1)
        return xml[name]

    def _datum(self, key: dict[str, str]) -> tuple[str, str]:
        text = "".join(self.text).strip()[:_LONGEST_VALUE]
        is_number = key.get("attr.type") in ("double", "float")
        self.text.clear()
        return key.get("attr.name") or key.get("id", ""), Number(text) if is_number else text

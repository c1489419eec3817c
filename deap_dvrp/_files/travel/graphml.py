"""GraphML road networks, read as a stream.

networkx keeps the whole XML tree and a dictionary per edge, which takes gigabytes for a large
city, can only tell afterwards that it was too large, and names no lines in its errors.
"""

from __future__ import annotations

from xml.parsers import expat

from ..._base.errors import InputError
from ..._base.storage import MAX_BYTES, PathLike
from ..._model.travel.network import Network
from ..._model.travel.network_builder import NetworkBuilder
from ..cells.text import chunks, error_at


def read_graphml(path: PathLike, weight: str, places_have_latitudes: bool) -> Network:
    reader = _Reader(NetworkBuilder(weight))
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.text.append
    parser.EntityDeclHandler = _refuse_entity

    def feed(chunk: bytes) -> None:
        try:
            parser.Parse(chunk, not chunk)
        except expat.ExpatError as error:
            cause = f"not GraphML, or cut off: {expat.ErrorString(error.code)}"
            raise error_at(path, error.lineno, cause) from error
        except (ValueError, LookupError) as error:  # ours, or an encoding that expat lacks
            raise error_at(path, parser.CurrentLineNumber, error) from error

    for chunk in chunks(path, MAX_BYTES):
        feed(chunk)
    feed(b"")
    try:
        return reader.builder.build(places_have_latitudes)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _refuse_entity(name: str, *_: object) -> None:
    raise InputError(f"XML entities such as {name!r} are not accepted")


class _Reader:
    def __init__(self, builder: NetworkBuilder) -> None:
        self.builder = builder
        self.text: list[str] = []
        self.names: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.directed = True
        # The elements that are open: tag, attributes, and the data inside.
        self.open: list[tuple[str, dict[str, str], dict[str, str]]] = [("", {}, {})]

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        self.open.append((tag, attributes, dict(self.defaults.get(tag, ()))))
        self.text.clear()
        if tag == "graph":
            self.directed = attributes.get("edgedefault") == "directed"

    def end(self, name: str) -> None:
        tag, attributes, data = self.open.pop()
        try:
            self._finish(tag, attributes, data)
        except KeyError as error:
            raise InputError(f"<{tag}> lacks {error}, or its key is not declared") from error

    def _finish(self, tag: str, attributes: dict[str, str], data: dict[str, str]) -> None:
        if tag == "data":
            self.open[-1][2][self.names[attributes["key"]]] = "".join(self.text)
        elif tag == "node":
            self.builder.add_node(attributes["id"], data)
        elif tag == "edge":
            directed = attributes.get("directed", str(self.directed)).lower() in ("true", "1")
            self.builder.add_edge(attributes["source"], attributes["target"], data, directed)
        elif tag == "default":
            self.open[-1][2]["default"] = "".join(self.text)
        elif tag == "key":
            name = self.names[attributes["id"]] = attributes.get("attr.name", attributes["id"])
            for kind, defaults in self.defaults.items():
                if "default" in data and attributes.get("for", "all") in (kind, "all"):
                    defaults[name] = data["default"]
        elif tag == "graph":
            self.builder.crs = data.get("crs", self.builder.crs)

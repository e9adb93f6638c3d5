"""GraphML, GML and node-link JSON, through networkx.

networkx drops or merges some things in silence: defaults, nested graphs, and edges that repeat. Each reader first
puts the file in a form where it cannot.
"""

import json
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from rbd.base.errors import InputError, did_you_mean, names, printable, quoted
from rbd.base.names import Names, plain_name
from rbd.formats.limits import MOST_ATTRIBUTES
from rbd.formats.xml import Element
from rbd.model.sketch.arrowheads import GRAPHICS, follow_arrowheads
from rbd.model.sketch.positions import coordinates
from rbd.model.sketch.sketch import Html, Item, Sketch, attribute_name, is_blank, plain_value, without_defaults

_GRAPHML = "{http://graphml.graphdrawing.org/xmlns}"
_YED = "{http://www.yworks.com/xml/graphml}"
_SERIAL = re.compile(r"n?[0-9]+(?:::n[0-9]+)*")
RESERVED = {"id", "key", "source", "target", "name", "label", "directed", "multigraph", "node", "edge"}
KEPT, KEPT_HTML = "dot_", "dot_html_"  # before a drawing attribute that these formats would take for their own
_ENDS = ("source", "target")
_JSON_KEYS = RESERVED | {"nodes", "links", "edges", "graph"}
_JSON_SLIP = re.compile(r'("(?:[^"\\]++|\\.)*+"?)|//[^\n]*|,(?=\s*+[]}])|(\{)(?=\s*+")')
_GML_TOKEN = re.compile(
    r'"[^"]*+"|#[^\n]*|(?<![\w.])(?:([-+]?[0-9]++)([eE][-+]?[0-9]+)|[-+]?[0-9]++,[0-9]+|((?i:node|edge))\s*+\[)'
)
_LINE = "rbd_line"  # a key that we add to each node and edge, because these parsers keep no lines


def read_graphml(root: Element) -> Sketch:
    import networkx as nx
    from lxml import etree

    for node in root.node.iter():
        if not node.tag.startswith("{"):
            node.tag = _GRAPHML + node.tag
    graphs = root.node.findall(f"{_GRAPHML}graph")
    if len(graphs) != 1:
        root.fail(f"it holds {len(graphs)} graphs. Give a file with one.")
    graph = graphs[0]
    for node in graph.iter(f"{_GRAPHML}hyperedge", f"{_GRAPHML}locator"):
        Element(node, root.file).fail("hyperedges and links to other files are not read. Use a node with plain edges.")
    defaults = _graphml_keys(root)
    directed = graph.get("edgedefault", "").strip().lower() == "directed"
    nodes, edges = (list(graph.iter(_GRAPHML + tag)) for tag in ("node", "edge"))
    ends = {edge.get(end) for edge in edges for end in ("source", "target")}
    node_where: dict[Hashable, str] = {}
    for element in (Element(node, root.file) for node in nodes):
        name, inner = element.node.get("id") or element.attribute("id"), element.node.find(f"{_GRAPHML}graph")
        if name in node_where:
            element.fail(f"the node {quoted(name)} is defined twice, first at {node_where[name]}. Keep one.")
        if inner is not None and name in ends:
            element.fail(f"an edge ends at the group {quoted(name)}. Lead it to a node inside.")
        if inner is None:
            node_where[name] = element.where
    arrows = []
    for number, element in enumerate(Element(edge, root.file) for edge in edges):
        for end in (element.node.get(key) or element.attribute(key) for key in ("source", "target")):
            if end not in node_where:
                element.fail(
                    f"there is no node {quoted(end)}.{did_you_mean(end, node_where)} Add it, or mend the edge."
                )
        inside = element.node.getparent().get("edgedefault", "directed" if directed else "").strip().lower()
        arrows.append(element.node.attrib.pop("directed", inside).strip().lower() in ("true", "1", "directed"))
        element.node.set("id", str(number))
    data = graph.findall(f"{_GRAPHML}data")
    graph[:] = [*data, *(node for node in nodes if node.get("id") in node_where), *edges]
    graph.set("edgedefault", "directed")
    with _refusing(root.file, "GraphML"):
        read = nx.parse_graphml(etree.tostring(root.node), force_multigraph=True)
    sketch = Sketch(any(arrows) or (directed and not edges), where=root.file)
    links = []
    for tail, head, number, said in sorted(read.edges(keys=True, data=True), key=lambda edge: edge[2]):
        two_way = {"dir": "both"} if sketch.directed and not arrows[number] else {}
        if (heads := edges[number].find(f"{_GRAPHML}data/*/{_YED}Arrows")) is not None:
            said[GRAPHICS] = {f"{end}Arrow": heads.get(end, "none") for end in _ENDS}
        links.append((tail, head, two_way | said, Element(edges[number], root.file).where))
    own = defaults["graph"] | read.graph | {"node_default": defaults["node"], "edge_default": defaults["edge"]}
    return _filled(sketch, own, dict(read.nodes(data=True)), links, node_where)


def _graphml_keys(root: Element) -> dict[str, dict[str, Any]]:
    """The defaults, by what they are for. Makes every value text, which we read in more spellings than networkx."""
    defaults: dict[str, dict[str, Any]] = {"graph": {}, "node": {}, "edge": {}}
    for key in root.node.findall(f"{_GRAPHML}key"):
        key.attrib.update({"attr.type": "string", "attr.name": key.get("attr.name") or key.get("id", "")})
        if (default := key.find(f"{_GRAPHML}default")) is not None:
            scope = key.get("for", "all")
            for each in ("node", "edge") if scope == "all" else (scope,):
                defaults.get(each, {})[key.get("attr.name")] = (default.text or "").strip()
            key.remove(default)
    return defaults


def read_gml(text: str, file: str) -> Sketch:
    import networkx as nx

    line_at = _line_counter(text)

    def mended(token: re.Match[str]) -> str:
        """networkx wants a point in 1e-4, and has no decimal comma and no lines."""
        if token[1]:
            return f"{token[1]}.0{token[2]}"
        if token[3]:
            return f"{token[0].lower()} {_LINE} {line_at(token.start())} "
        return "" if token[0][0] == "#" else token[0].replace("\n", " ") if token[0][0] == '"' else f'"{token[0]}"'

    text = _GML_TOKEN.sub(mended, text)
    is_multigraph = re.search(r"\bmultigraph\s+1\b", text) is not None
    text = re.sub(r"(?i)\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    with _refusing(file, "GML"):
        read = nx.parse_gml(text, label=None)
    sketch = Sketch(read.is_directed(), where=file)
    links = [(tail, head, data, file) for tail, head, data in read.edges(data=True)]
    by_yed = re.search(r'(?i)\bCreator\s+"y(?:Files|Ed)', text) is not None
    _filled(sketch, read.graph, dict(read.nodes(data=True)), links, by_yed=by_yed)
    return sketch if is_multigraph else with_repeats_noted(sketch)


def read_node_link(text: str, file: str) -> Sketch:
    import networkx as nx

    line_at = _line_counter(text)

    def mended(token: re.Match[str]) -> str:
        """Without comments, and without a comma after the last item."""
        return f'{{"{_LINE}": {line_at(token.start())},' if token[2] else token[1] or ""

    def once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = {key.lower() if key.lower() in _JSON_KEYS else key: value for key, value in pairs}
        if len(found) < len(pairs):
            twice = Counter(key.lower() for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{file}:{found.get(_LINE)}: an object has the key {quoted(twice)} twice. Keep one.")
        return found

    try:
        with _refusing(file, "JSON"):
            whole = json.loads(_JSON_SLIP.sub(mended, text), object_pairs_hook=once, parse_int=str, parse_float=str)
    except json.JSONDecodeError as error:
        raise InputError(f"{file}:{error.lineno}: the JSON is malformed ({error.msg}). Mend it there.") from None
    keys = [key for key in ("links", "edges") if isinstance(whole, dict) and isinstance(whole.get(key), list)]
    if len(keys) != 1:
        raise InputError(
            f'{file}: it is no node-link graph. Give it "nodes", and either "edges" or "links", '
            "as networkx.node_link_data does."
        )
    directed = str(whole.get("directed", "false")).strip().lower()
    if directed not in ("true", "false", "1", "0"):
        raise InputError(f'{file}: "directed" is {quoted(whole["directed"])}. Give true or false.')
    sketch = Sketch(directed in ("true", "1"), where=file)
    if "directed" not in whole:
        sketch.notes.append(f'{file}: its edges are taken to conduct both ways. For arrows, add "directed": true.')
    with _refusing(file, "node-link JSON"):
        nodes, edges = _json_items(whole.get("nodes", []), whole[keys[0]], file)
        read = nx.node_link_graph({"directed": True, "multigraph": True, "nodes": nodes, "edges": edges}, edges="edges")
        own = {key: whole[key] for key in whole if attribute_name(key) in ("source", "sink", "terminals", "time_unit")}
        own |= dict(whole.get("graph") or {})
    links = [(u, v, data, file) for u, v, _, data in sorted(read.edges(keys=True, data=True), key=lambda e: e[2])]
    _filled(sketch, own, dict(read.nodes(data=True)), links)
    return sketch if whole.get("multigraph") is True else with_repeats_noted(sketch)


def _line_counter(text: str) -> Callable[[int], int]:
    """Gives the line of each position, if they come in order."""
    line, counted = 1, 0

    def line_at(position: int) -> int:
        nonlocal line, counted
        line, counted = line + text.count("\n", counted, position), position
        return line

    return line_at


def _json_items(nodes: list[Any], edges: list[Any], file: str) -> tuple[list[Any], list[Any]]:
    """Each node with an id, and each edge with a key of its own. Old files give an edge's ends by position."""
    nodes = [{"id": str(i)} | node if isinstance(node, dict) else {"id": node} for i, node in enumerate(nodes)]
    ids = [str(node["id"]) for node in nodes]
    if twice := [name for name, count in Counter(map(plain_name, ids)).items() if count > 1]:
        raise InputError(f"{file}: more than one node has the id {names(twice)}. Keep one of each.")
    for number, edge in enumerate(edges, 1):
        if not isinstance(edge, dict) or edge.get("source") is None or edge.get("target") is None:
            raise InputError(f'{file}: edge {number} lacks an end. Give each edge a "source" and a "target".')
    edges = edges if ids else [edge | {end: plain_name(str(edge[end])) for end in _ENDS} for edge in edges]
    ends = {str(edge[end]) for edge in edges for end in _ENDS}
    known = {name: name for name in ids or ends}
    plain = {plain_name(name).strip(): name for name in known}
    known |= {end: plain[text] for end in ends - known.keys() if (text := plain_name(end).strip()) in plain}
    if not ends <= known.keys():
        by_position = {str(i): name for i, name in enumerate(ids)}
        by_name = {str(node.get("name")): str(node["id"]) for node in nodes}
        fitting = [way for way in (by_position, by_name) if ends <= way.keys() and len(way) == len(ids)]
        if not fitting or (fitting[0] is by_position and not ends.isdisjoint(known)):
            end = min(ends - known.keys())
            line = next(edge.get(_LINE) for edge in edges if end in (str(edge["source"]), str(edge["target"])))
            raise InputError(
                f"{file}:{line}: there is no node {quoted(end)}.{did_you_mean(end, ids)} Add it, or mend the edge."
            )
        known = fitting[0]
    return [node | {"id": str(node["id"])} for node in nodes], [
        edge | {"source": known[str(edge["source"])], "target": known[str(edge["target"])], "key": number}
        for number, edge in enumerate(edges)
    ]


@contextmanager
def _refusing(file: str, format: str) -> Iterator[None]:
    import warnings

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about ports, which we drop too
            yield
    except (InputError, MemoryError, json.JSONDecodeError):
        raise
    except RecursionError:
        raise InputError(f"{file}: its brackets nest too deep for {format}. Flatten them.") from None
    except Exception as error:  # on a malformed file networkx raises whatever it meets first
        line = re.search(r" at \((\d+), \d+\)", str(error))
        where = f"{file}:{line[1]}" if line else file
        raise InputError(f"{where}: it is no sound {format} ({printable(str(error)[:200])}). Mend it.") from None


def _filled(
    sketch: Sketch,
    own: dict[str, Any],
    nodes: dict[Hashable, dict[str, Any]],
    links: list[tuple[Hashable, Hashable, dict[str, Any], str]],
    node_where: dict[Hashable, str] | None = None,
    by_yed: bool = False,
) -> Sketch:
    keys: dict[str, str] = {}

    def pairs(data: dict[str, Any]) -> list[tuple[str, Any]]:
        found = []
        for key, value in data.items():
            if key not in keys:
                keys[key] = attribute_name(str(key).removeprefix(KEPT_HTML).removeprefix(KEPT))
            if keys[key] == "pos" and isinstance(value, list):  # JSON's numbers are still text
                value = coordinates(value) or value
            found.append((keys[key], Html(value) if str(key).startswith(KEPT_HTML) else plain_value(keys[key], value)))
        if len(keys) > MOST_ATTRIBUTES:
            raise InputError(
                f"{sketch.where}: there are over {MOST_ATTRIBUTES} different attributes, the limit. Remove some."
            )
        return found

    def item(data: dict[str, Any], kind: str, where: str) -> Item:
        where = f"{where}:{data.pop(_LINE)}" if _LINE in data else where
        made = Item(inherited[kind], where)
        made.update(pairs(data), where)
        return made

    own, defaults = without_defaults(own)
    for said in (own, *defaults.values()):
        said.pop(_LINE, None)
    own = defaults["graph"] | own
    inherited = {kind: dict(pairs(defaults[kind])) for kind in ("node", "edge")}
    sketch.name = str(own.pop("name", ""))
    sketch.attributes = dict(pairs(own))
    named = _node_names(nodes, sketch)
    for node, data in nodes.items():
        sketch.nodes[named[node]] = item(data, "node", (node_where or {}).get(node, sketch.where))
    sketch.edges = [(named[tail], named[head], item(data, "edge", where)) for tail, head, data, where in links]
    follow_arrowheads(sketch, by_yed=by_yed)
    for each in (*sketch.nodes.values(), *(edge[2] for edge in sketch.edges)):
        for drawn in [key for key in each.own if key.lower().endswith(GRAPHICS)]:
            del each.own[drawn]
    return sketch


def _node_names(nodes: dict[Hashable, dict[str, Any]], sketch: Sketch) -> dict[Hashable, str]:
    """Where the ids are only serial numbers, a node goes by its label or name. Its id still names it as a terminal."""
    serial = all(_SERIAL.fullmatch(str(node)) for node in nodes)
    named, fresh = {}, Names()
    for node, data in nodes.items():
        key = next((key for key in data if serial and str(key).lower() in ("label", "name")), None)
        text = str(node) if key is None or is_blank(data[key]) else str(data.pop(key))
        named[node] = fresh.unique(plain_name(text))
    sketch.aliases = {str(node): name for node, name in named.items() if str(node) not in fresh.taken}
    return named


def with_repeats_noted(sketch: Sketch) -> Sketch:
    """A link that is listed from both of its ends would pass for redundancy."""
    ends = tuple if sketch.directed else frozenset
    seen, repeats = set(), []
    for tail, head, item in sketch.edges:
        if item.data or item.inherited or "label" in item.own:
            link = ends((tail, head)), str(item.own.get("block", item.own.get("label")))
            if link in seen and "block" not in item.own:
                repeats.append(f"{tail} to {head}")
            seen.add(link)
    if repeats:
        sketch.notes.append(
            f"{sketch.where}: edges that are listed twice are read as two blocks in parallel: {names(repeats)}. "
            "If each is one link, list it once."
        )
    return sketch

"""No circle of imports, and no package that uses another's private members. import-linter checks the layers."""

import ast
from collections import defaultdict

import networkx as nx
from conftest import ROOT

TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(path.read_bytes())
    for path in sorted((ROOT / "rbd").rglob("*.py"))
}
OF_NAMED_TUPLES = {"_replace", "_asdict", "_fields", "_make"}


def imports_in(tree):
    """Wherever they stand: at the top, in a function, or under TYPE_CHECKING."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                yield f"{node.module}.{alias.name}" if f"{node.module}.{alias.name}" in TREES else node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def circles(trees):
    graph = nx.DiGraph((name, other) for name, tree in trees.items() for other in imports_in(tree) if other in trees)
    return [sorted(circle) for circle in nx.strongly_connected_components(graph) if len(circle) > 1]


def package_of(module):
    return ".".join(module.split(".")[:2])


def is_private(name):
    return name.startswith("_") and not name.startswith("__") and name not in OF_NAMED_TUPLES


def is_own(node):
    return ast.unparse(node) in ("self", "cls", "super()")


def members_of(tree):
    for owner in (node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)):
        for node in owner.body:
            targets = getattr(node, "targets", [getattr(node, "target", node)])
            yield from (getattr(x, "name", getattr(x, "id", "")) for x in targets)
        for node in ast.walk(owner):
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and is_own(node.value):
                yield node.attr


def trespasses(trees):
    """A name that two packages define may be used from outside its class only in a file that defines it."""
    homes = defaultdict(set)
    for module, tree in trees.items():
        for name in filter(is_private, members_of(tree)):
            homes[name].add(module)
    for module, tree in trees.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("rbd"):
                yield from (f"{module}:{node.lineno} {x.name}" for x in node.names if is_private(x.name))
            used = None
            if isinstance(node, ast.Attribute) and not is_own(node.value):
                used = node.attr
            elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("getattr", "hasattr"):
                used = getattr(node.args[1], "value", None)
            if (
                used in homes
                and module not in homes[used]
                and set(map(package_of, homes[used])) != {package_of(module)}
            ):
                yield f"{module}:{node.lineno} {used}"


def test_there_is_no_circle_of_imports():
    assert circles(TREES) == []
    assert circles({"a": ast.parse("import b"), "b": ast.parse("def late():\n import a")}) == [["a", "b"]]


def test_no_package_uses_the_private_members_of_another():
    assert list(trespasses(TREES)) == []
    two = {"rbd.a.x": ast.parse("class A:\n _secret = 1"), "rbd.b.y": ast.parse("thing._secret")}
    assert list(trespasses(two)) == ["rbd.b.y:1 _secret"]

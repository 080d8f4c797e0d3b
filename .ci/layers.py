#!/usr/bin/env python3
"""Fail if the modules of a crate import each other in a circle, at any depth of folders."""

from __future__ import annotations

import graphlib
import re
import sys
from pathlib import Path

CRATES = ["core", "search", "solver-bridge", "logs", "formats", "pipeline", "capi"]
Module = tuple[str, ...]


def module_of(path: Path, root: Path) -> Module:
    parts = path.relative_to(root).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


def paths(tree: str) -> list[Module]:
    """The paths in the text of a `use`, with its braces multiplied out."""
    while inner := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        items = ",".join(inner[1] + item for item in inner[2].split(",") if item)
        tree = tree[: inner.start()] + items + tree[inner.end() :]
    return [tuple(item.split("::")) for item in tree.split(",")]


def imports(text: str, module: Module, is_public: bool) -> list[Module]:
    found = []
    for tree in re.findall(rf"^{'pub[(a-z)]* ' if is_public else ''}use ([^;]+);", text, re.MULTILINE):
        for path in paths(re.sub(r"\s+as \w+|\s", "", tree)):
            base = module
            while path[0] == "super":
                base, path = base[:-1], path[1:]
            found.append(path[1:] if path[0] == "crate" else base + path)
    return found


def circle(crate: str) -> list[str]:
    root = Path(crate, "src")
    texts = {module_of(path, root): path.read_text() for path in root.rglob("*.rs")}
    exported = {(*own, path[-1]): path for own, text in texts.items() for path in imports(text, own, True)}
    graph: dict[str, set[str]] = {}
    for module, text in texts.items():
        for path in imports(text, module, False):
            while path in exported and exported[path] != path:
                path = exported[path]
            shared = next((at for at, pair in enumerate(zip(module, path)) if pair[0] != pair[1]), None)
            if shared is not None and path[: shared + 1] in texts:
                graph.setdefault("::".join(module[: shared + 1]), set()).add("::".join(path[: shared + 1]))
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return list(error.args[1])
    return []


if __name__ == "__main__":
    circles = [f"{crate}: {' <- '.join(found)}" for crate in CRATES if (found := circle(crate))]
    print(*circles or ["imports run one way"], sep="\n")
    sys.exit(bool(circles))

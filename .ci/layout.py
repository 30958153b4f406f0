"""Holds the crates to the rules of book/src/architecture.md.

No crate is too large, no sibling modules import each other in a circle, and analysing a program
needs no crate of the toolkit.
"""

import graphlib
import json
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

MOST_LINES = 8000
ANALYSERS = ("analyzer/imp", "analyzer/prolog")
TOOLKIT = "analyzer/toolkit"

ModulePath = tuple[str, ...]


def expand(tree: str) -> Iterator[ModulePath]:
    """The paths of a use tree without white space, such as `a::{b,c::d}`."""
    prefix, brace, group = tree.partition("{")
    head = tuple(name for name in prefix.split("::") if name)
    if not brace:
        yield head
        return
    depth = 0
    start = 0
    for position, mark in enumerate(group):
        if mark in ",}" and depth == 0:
            if position > start:
                yield from (head + rest for rest in expand(group[start:position]))
            start = position + 1
        elif mark in "{}":
            depth += 1 if mark == "{" else -1


def paths_in(source: str) -> Iterator[ModulePath]:
    """The paths that a file imports, or spells out from `crate` or `super`."""
    source = re.sub(r"//.*", "", source.partition("#[cfg(test)]")[0])
    use = re.compile(r"^\s*(?:pub(?:\(\w+\))? )?use ([^;]+);", re.MULTILINE)
    for tree in use.findall(source):
        yield from expand(re.sub(r" as \w+|\s", "", tree))
    for path in re.findall(r"(?<!in )\b(?:crate|super)(?:::\w+)+", use.sub("", source)):
        yield tuple(path.split("::"))


class Crate:
    def __init__(self, folder: Path) -> None:
        self.sources: dict[ModulePath, str] = {}
        for file in sorted((folder / "src").rglob("*.rs")):
            parts = file.relative_to(folder / "src").with_suffix("").parts
            module = parts[:-1] if parts[-1] in ("lib", "main", "mod") else parts
            self.sources[module] = file.read_text(encoding="utf-8")
        self.imports = {module: list(self.own_paths(module)) for module in self.sources}

    def own_paths(self, module: ModulePath) -> Iterator[ModulePath]:
        """What the module uses of this crate, as paths from its root."""
        for path in paths_in(self.sources[module]):
            base = module
            if path[0] == "crate":
                base = ()
            elif path[0] not in ("self", "super") and (*module, path[0]) not in self.sources:
                continue
            ascent = path.count("super")
            names = (name for name in path if name not in ("crate", "self", "super"))
            yield (*base[: len(base) - ascent], *names)

    def home(self, path: ModulePath) -> ModulePath:
        """The module that defines an item, through any re-exports."""
        length = max(n for n in range(len(path) + 1) if path[:n] in self.sources)
        module = path[:length]
        if length < len(path):
            for imported in self.imports[module]:
                if imported[-1] == path[length] and imported != path[: length + 1]:
                    return self.home(imported)
        return module

    def circle(self) -> list[ModulePath]:
        """Sibling modules that use each other, counting all that is within each."""
        uses: dict[ModulePath, set[ModulePath]] = defaultdict(set)
        for module, paths in self.imports.items():
            for target in map(self.home, paths):
                for level, (own, other) in enumerate(zip(module, target, strict=False)):
                    if own != other:
                        uses[module[: level + 1]].add(target[: level + 1])
                        break
        try:
            graphlib.TopologicalSorter(uses).prepare()
        except graphlib.CycleError as error:
            return list(reversed(error.args[1]))
        return []


def faults(metadata: dict[str, Any]) -> Iterator[str]:
    folders: dict[str, Path] = {}
    needs: dict[str, list[str]] = {}
    for package in metadata["packages"]:
        folder = Path(package["manifest_path"]).parent
        folders[package["name"]] = folder.relative_to(metadata["workspace_root"])
        own = [it for it in package["dependencies"] if "path" in it and it["kind"] is None]
        needs[package["name"]] = [dependency["name"] for dependency in own]

    for name, folder in folders.items():
        crate = Crate(folder)
        lines = sum(source.count("\n") for source in crate.sources.values())
        print(f"{name}: {lines} lines")
        if lines > MOST_LINES:
            yield f"{name} has more than {MOST_LINES} lines"
        if circle := crate.circle():
            yield f"in {name}, " + " uses ".join("::".join(module) for module in circle)
        if any(folder.is_relative_to(analyser) for analyser in ANALYSERS):
            needed = list(needs[name])
            for other in needed:
                needed.extend(it for it in needs[other] if it not in needed)
                if folders[other].is_relative_to(TOOLKIT):
                    yield f"{name} needs {other}, which is in the toolkit"


def main() -> int:
    command = ["cargo", "metadata", "--no-deps", "--format-version", "1"]
    found = list(faults(json.loads(subprocess.check_output(command))))
    for fault in found:
        print(f"error: {fault}", file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())

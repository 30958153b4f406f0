#!/usr/bin/env python3
"""Checks that what worked with the last release still works: released.py TREE OLD NEW

TREE is the release's source, OLD the binary built from it, and NEW today's. Both binaries run the
commands of the released manual, and every released example. Wording and layout may change. Exit codes
and verdicts may not, JSON keeps every key, and NEW opens the files that OLD writes. A warning may go,
as the analysis gets sharper.
"""

import json
import re
import shlex
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

Command = tuple[str, ...]
Result = subprocess.CompletedProcess[str]

# So that a slow machine does not turn a verdict into `unknown`.
PATIENCE = ("--timeout", "120")
SEARCHING_COMMANDS = ("solve", "rewrite", "wsks")

ANSWER = re.compile(r"(yes|no|unknown|sat|unsat|valid|satisfiable|unsatisfiable)(?=:|$)")
SZS_STATUS = re.compile(r"^% SZS status \w+", re.MULTILINE)
TARGET = re.compile(r"^\S.*?: (?:reachable|unreachable|unknown)\b", re.MULTILINE)
ERROR = re.compile(r"^error\[[a-z-]+\]", re.MULTILINE)
WARNING = re.compile(r"^warning\[[a-z-]+\]", re.MULTILINE)


@dataclass(frozen=True)
class Binary:
    path: Path
    folder: Path

    def run(self, command: Command) -> Result:
        if command[0] in SEARCHING_COMMANDS and "--timeout" not in command:
            command += PATIENCE
        return subprocess.run(
            [self.path, *command],
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            check=False,
        )


def examples(tree: Path, *patterns: str) -> list[str]:
    paths = [path for pattern in patterns for path in (tree / "examples").rglob(pattern)]
    if not paths:
        sys.exit(f"{tree} has no example like {' or '.join(patterns)}")
    return sorted(str(path.relative_to(tree)) for path in paths)


def manual_commands(tree: Path) -> list[Command]:
    commands = []
    for page in [tree / "README.md", *sorted((tree / "book/src").glob("*.md"))]:
        for line in page.read_text(encoding="utf-8").splitlines():
            if line.startswith("$ pleach "):
                commands.append(tuple(shlex.split(line)[2:]))
    if not commands:
        sys.exit(f"the manual in {tree} shows no command")
    return commands


def example_commands(tree: Path) -> Iterator[Command]:
    for program in examples(tree, "*.imp"):
        yield ("check", program, "--deny-warnings")
        yield ("analyze", program, "--format", "json")
        yield ("fmt", "--check", program)
    yield ("check", "examples/bugs", "--format", "sarif")
    for problem in examples(tree, "*.sc", "*.pl", "*.p", "*.smt2"):
        yield ("solve", problem)
        yield ("solve", problem, "--format", "json")
    for automaton in examples(tree, "*.tmb", "*.grammar"):
        yield ("automata", "empty", automaton)
    for system in examples(tree, "rewrite/*.tmb"):
        yield ("rewrite", system)
    for formula in examples(tree, "*.mona"):
        yield ("wsks", formula)


def stored_files(tree: Path) -> Iterator[tuple[Command, str, Command]]:
    """A command that writes a file, the file's extension, and a command that reads it."""
    for automaton in examples(tree, "automata/*"):
        for form, extension in [("timbuk", "tmb"), ("grammar", "grammar"), ("mona", "mona")]:
            write = ("automata", "reduce", automaton, "--format", form)
            yield write, extension, ("automata", "equivalent", automaton)
    for program in ["examples/walk.imp", "examples/parity.imp", "examples/bugs/odd_length.imp"]:
        for form, extension in [("sets", "sc"), ("clauses", "pl"), ("tptp", "p")]:
            yield ("constraints", program, "--as", form), extension, ("solve",)
    yield ("analyze", "examples/count.imp", "--format", "timbuk"), "tmb", ("automata", "finite")


def verdicts(result: Result) -> list[str]:
    answer = ANSWER.match(result.stdout.partition("\n")[0])
    found = [answer.group()] if answer else []
    for pattern in [SZS_STATUS, TARGET, ERROR]:
        found += pattern.findall(result.stdout + result.stderr)
    return found


def keys(value: object, path: str = "") -> set[str]:
    """The path of every key in a JSON value. The items of a list share one path."""
    found = set()
    if isinstance(value, dict):
        for key, inner in value.items():
            found |= {f"{path}.{key}"} | keys(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            found |= keys(item, f"{path}[]")
    return found


def only_warns(report: dict[str, list[dict[str, object]]]) -> bool:
    return all(item["severity"] != "error" for item in report.get("diagnostics", []))


def lost_its_warnings(command: Command, old: Result, new: Result) -> bool:
    """Whether a check fails no more only because everything is now proved."""
    return (
        "--deny-warnings" in command
        and (old.returncode, new.returncode) == (1, 0)
        and not ERROR.search(old.stdout)
    )


def json_breaks(old: str, new: str) -> Iterator[str]:
    before = json.loads(old)
    try:
        after = json.loads(new)
    except json.JSONDecodeError as error:
        yield f"the output is no longer JSON: {error}"
        return
    if after.get("diagnostics") == [] and only_warns(before):
        before["diagnostics"] = []
    for key in sorted(keys(before) - keys(after)):
        yield f"the key {key} is gone"
    for key in ["version", "verdict"]:
        if key in before and before[key] != after.get(key):
            yield f"{key} was {before[key]}, and is {after.get(key)}"


def breaks(command: Command, old: Result, new: Result) -> Iterator[str]:
    if old.returncode != new.returncode and not lost_its_warnings(command, old, new):
        yield f"the exit code was {old.returncode}, and is {new.returncode}\n{new.stderr}"
    if verdicts(old) != verdicts(new):
        yield f"the verdicts were {verdicts(old)}, and are {verdicts(new)}"
    for warning in Counter(WARNING.findall(new.stdout)) - Counter(WARNING.findall(old.stdout)):
        yield f"{warning} is new"
    if command[0] == "run" and old.stdout != new.stdout:
        yield f"the program printed {old.stdout!r}, and prints {new.stdout!r}"
    if "json" in command or "sarif" in command:
        yield from json_breaks(old.stdout, new.stdout)


def store(old: Binary, folder: Path) -> Iterator[Command]:
    """Has the release write files into a folder, and gives the commands that read them."""
    for number, (write, extension, read) in enumerate(stored_files(old.folder)):
        written = old.run(write)
        if not written.stdout:
            sys.exit(f"the release writes nothing for `{shlex.join(write)}`:\n{written.stderr}")
        file = folder / f"stored{number}.{extension}"
        file.write_text(written.stdout, encoding="utf-8")
        yield (*read, str(file))


def main() -> None:
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    tree, old_path, new_path = (Path(argument).resolve() for argument in sys.argv[1:])
    old = Binary(old_path, tree)
    new = Binary(new_path, tree)
    passed = 0
    failed = 0
    with tempfile.TemporaryDirectory() as folder:
        commands = [*manual_commands(tree), *example_commands(tree), *store(old, Path(folder))]
        for command in dict.fromkeys(commands):
            before = old.run(command)
            # What the release refused, it did not promise.
            if before.returncode == 2:
                print(f"pleach {shlex.join(command)}: skipped, as the release refuses it")
                continue
            found = list(breaks(command, before, new.run(command)))
            for problem in found:
                print(f"pleach {shlex.join(command)}: {problem}")
            if found:
                failed += 1
            else:
                passed += 1
    print(f"release: {passed} passed, {failed} failed")
    sys.exit(1 if failed or not passed else 0)


if __name__ == "__main__":
    main()

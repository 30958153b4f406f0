#!/usr/bin/env python3
"""Runs Prolog programs in SWI-Prolog, and checks their calls and answers against `pleach analyze`.

    PLEACH=target/release/pleach tests/peers/prolog_trace.py [--timeout SECONDS] [FILE_OR_FOLDER...]

Each file that defines top/0 is really run, and the others are skipped. Of a long run only a sample is
checked, and of a large term only the start. The exit code is 1 if a call or an answer lies outside the
reported sets, if a program leaves no trace, or if there is no program. By default it takes
tests/programs/prolog and examples/prolog. It needs swipl.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = [ROOT / "tests/programs/prolog", ROOT / "examples/prolog"]
PLEACH = os.environ.get("PLEACH", str(ROOT / "target/release/pleach"))
TRACER = Path(__file__).with_suffix(".pl")
SECONDS_TO_LOAD_AND_SAVE = 60
SHOWN_CHARACTERS = 200

# An integer, a symbol followed by its arguments, or None for a part that was left out.
Term = int | list[Any] | None
Json = dict[str, Any]


class Record(NamedTuple):
    port: str
    module: str
    name: str
    arguments: list[Term]


def trace(program: Path, seconds: float) -> tuple[list[Record], bool]:
    """The records, and whether top/0 got by without failing or throwing."""
    with tempfile.TemporaryDirectory() as folder:
        records = Path(folder, "records.jsonl")
        records.touch()
        run = subprocess.run(
            ["swipl", str(TRACER), "--", str(program), str(records), str(seconds)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=seconds + SECONDS_TO_LOAD_AND_SAVE,
            check=False,
        )
        if run.returncode != 0:
            print(run.stderr.decode(errors="replace"), end="", file=sys.stderr)
        return [Record(*json.loads(line)) for line in records.read_bytes().splitlines()], run.returncode == 0


def analyze(program: Path) -> Json:
    command = [PLEACH, "analyze", str(program), "--format", "json"]
    report: Json = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout)
    return report


def holds(states: list[Json], position: int, term: Term) -> bool:
    state = states[position]
    if term is None:
        return True
    if isinstance(term, int):
        return any(
            (low is None or low <= term) and (high is None or term <= high) for low, high in state["ints"]
        )
    symbol, *arguments = term
    if state["all_except"] is not None and symbol not in state["all_except"]:
        return True
    return any(
        all(holds(states, below, argument) for below, argument in zip(rule["args"], arguments))
        for rule in state["rules"]
        if rule["symbol"] == symbol and len(rule["args"]) == len(arguments)
    )


def text(term: Term) -> str:
    if term is None:
        return "..."
    if isinstance(term, int):
        return str(term)
    symbol, *arguments = term
    return f"{symbol}({', '.join(map(text, arguments))})" if arguments else str(symbol)


def violations(
    states: list[Json], predicates: dict[tuple[str, str, int], Json], records: list[Record]
) -> Iterator[tuple[str, str]]:
    """The set that each one violates, and how."""
    for port, module, name, arguments in records:
        predicate = predicates[module, name, len(arguments)]
        place = f"{port} of {module}:{name}/{len(arguments)}"
        if predicate[port] is None:
            yield place, "none are reported"
            continue
        for number, (reported, term) in enumerate(zip(predicate[port], arguments, strict=True), 1):
            if not holds(states, reported["state"], term):
                shown = text(term)[:SHOWN_CHARACTERS]
                yield f"{place}, argument {number}", f"{shown} is not in {reported['text']}"


def main() -> int:
    parser = argparse.ArgumentParser(description="Checks runs of Prolog programs against the reported sets.")
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--timeout", type=float, default=2, help="seconds after which a run is cut off")
    arguments = parser.parse_args()
    checked = violated = untraced = 0
    for path in arguments.paths or filter(Path.exists, FOLDERS):
        for program in sorted(path.rglob("*.pl")) if path.is_dir() else [path]:
            report = analyze(program)
            own = {(it["module"], it["name"], it["arity"]): it for it in report["predicates"]}
            if not any(key[1:] == ("top", 0) for key in own):
                print(f"{program.name}: skipped, as it has no top/0")
                continue
            records, has_succeeded = trace(program, arguments.timeout)
            # The others are made by swipl, as for tabling.
            records = [it for it in records if (it.module, it.name, len(it.arguments)) in own]
            found = dict(violations(report["states"], own, records))
            remark = "" if has_succeeded else ", top/0 did not succeed"
            print(f"{program.name}: {len(records)} records{remark}", flush=True)
            for place, problem in found.items():
                print(f"  {place}: {problem}")
            checked += len(records)
            violated += len(found)
            untraced += not records
    print(f"{checked} records checked, {violated} sets violated, {untraced} programs without a trace")
    return 0 if violated == 0 and untraced == 0 and checked > 0 else 1


if __name__ == "__main__":
    sys.exit(main())

#!/usr/bin/env python3
"""Has Z3 validate the models that Pleach prints for SMT-LIB scripts.

    PLEACH=target/release/pleach tests/peers/z3_models.py [--timeout SECONDS] [FILE_OR_FOLDER...]

A model is valid if, with its definitions in the place of the script's declarations, Z3 finds the
negation of each assertion unsatisfiable. The exit code is 1 unless that holds of every model.
By default it takes examples/solve, and ../shared/data/chc if that is there. It needs z3-solver.
"""

import argparse
import os
import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import z3

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = [ROOT / "examples/solve", ROOT.parent / "shared/data/chc"]
TOKEN = re.compile(r';[^\n]*|\|[^|]*\||"[^"]*"|[()]')
SORT_COMMANDS = {"declare-datatype", "declare-datatypes", "define-sort"}
TERM_COMMANDS = {"define-fun", "define-const", "assert"}
INCREMENTAL_COMMANDS = {"push", "pop", "reset", "reset-assertions", "query"}
Z3_MILLISECONDS = 20_000
PASSING = {"valid", "no model", "unsat", "unknown", "incremental"}


def commands(text: str) -> Iterator[tuple[str, str]]:
    """The name and the text of each outermost list."""
    depth = 0
    start = 0
    for token in TOKEN.finditer(text):
        if token.group() == "(":
            if depth == 0:
                start = token.start()
            depth += 1
        elif token.group() == ")":
            depth -= 1
            if depth == 0:
                command = text[start : token.end()]
                yield re.split(r"[\s()]+", command)[1], command


def validate(script: list[tuple[str, str]], model: str) -> str:
    sorts = [command for name, command in script if name in SORT_COMMANDS]
    terms = [command for name, command in script if name in TERM_COMMANDS]
    definitions = model.strip().removeprefix("(").removesuffix(")")
    context = z3.Context()
    try:
        assertions = z3.parse_smt2_string("\n".join([*sorts, definitions, *terms]), ctx=context)
    except z3.Z3Exception as error:
        print(error, file=sys.stderr)
        return "unreadable"
    for assertion in assertions:
        solver = z3.Solver(ctx=context)
        solver.set(timeout=Z3_MILLISECONDS)
        solver.add(z3.Not(assertion))
        result = solver.check()
        if result != z3.unsat:
            print(assertion.sexpr(), file=sys.stderr)
            return "invalid" if result == z3.sat else "undecided by Z3"
    return "valid"


def examine(path: Path, pleach: str, timeout: str) -> str:
    script = list(commands(path.read_text(encoding="utf-8")))
    if any(name in INCREMENTAL_COMMANDS for name, _ in script):
        return "incremental"
    kept = [it for name, it in script if name.startswith(("de", "assert"))]
    run = subprocess.run(
        [pleach, "solve", "-", "--language", "smtlib", "--timeout", timeout],
        input="\n".join([*kept, "(check-sat)", "(get-model)"]),
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    verdict, _, model = run.stdout.partition("\n")
    if verdict in ("unsat", "unknown"):
        return verdict
    if verdict != "sat":
        print(run.stderr, file=sys.stderr)
        return "failed"
    return "no model" if model.startswith("(error") else validate(script, model)


def main() -> int:
    parser = argparse.ArgumentParser(description="Has Z3 validate Pleach's models.")
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--timeout", default="3", help="Pleach's seconds for each script")
    arguments = parser.parse_args()
    pleach = os.environ.get("PLEACH", str(ROOT / "target/release/pleach"))
    results: Counter[str] = Counter()
    for path in arguments.paths or [folder for folder in FOLDERS if folder.is_dir()]:
        for file in sorted(path.glob("*.smt2")) if path.is_dir() else [path]:
            result = examine(file, pleach, arguments.timeout)
            results[result] += 1
            print(f"{result}\t{file.name}", flush=True)
    print(", ".join(f"{count} {result}" for result, count in results.most_common()))
    return 0 if results["valid"] > 0 and results.keys() <= PASSING else 1


if __name__ == "__main__":
    sys.exit(main())

#!/usr/bin/env python3
"""Has Z3 validate the models and the proofs that Pleach prints for SMT-LIB scripts.

    PLEACH=target/release/pleach tests/peers/z3_evidence.py [--timeout SECONDS] [FILE_OR_FOLDER...]

A model is valid if, with its definitions in the place of the script's declarations, Z3 finds the
negation of each assertion unsatisfiable. Z3 does no induction, so it leaves some models undecided.
The exit code is 1 if it rejects a model, or does not accept a proof. By default it takes
examples/solve, and the CHC problems of ../shared/data if they are there. It needs z3-solver.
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
from z3_proofs import is_proof

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared/data"
FOLDERS = [ROOT / "examples/solve", DATA / "chc", DATA / "chc-integers"]
PLEACH = os.environ.get("PLEACH", str(ROOT / "target/release/pleach"))
TOKEN = re.compile(r';[^\n]*|\|[^|]*\||"[^"]*"|[()]')
SORT_COMMANDS = {"declare-datatype", "declare-datatypes", "define-sort"}
TERM_COMMANDS = {"define-fun", "define-const", "assert"}
INCREMENTAL_COMMANDS = {"push", "pop", "reset", "reset-assertions", "query"}
Z3_MILLISECONDS = 2_000
PASSING = {"valid model", "valid proof", "undecided by Z3", "no model", "none"}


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
            return "invalid model" if result == z3.sat else "undecided by Z3"
    return "valid model"


def solve(commands: list[str], timeout: str) -> tuple[str, str]:
    """The first line that Pleach prints, and the rest."""
    run = subprocess.run(
        [PLEACH, "solve", "-", "--language", "smtlib", "--timeout", timeout],
        input="\n".join(commands),
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    if run.returncode not in (0, 3):
        print(run.stderr, file=sys.stderr)
    verdict, _, rest = run.stdout.partition("\n")
    return verdict, rest


def examine(text: str, timeout: str) -> tuple[str, str]:
    """Pleach's verdict, and what Z3 makes of its evidence."""
    # Without a logic, Z3 has a sort `List` of its own.
    script = list(commands(re.sub(r"(?<=[\s(])List(?=[\s)])", "Own-List", text)))
    if any(name in INCREMENTAL_COMMANDS for name, _ in script):
        return "incremental", "none"
    kept = [command for name, command in script if name.startswith(("de", "assert"))]
    verdict, rest = solve([*kept, "(check-sat)", "(get-model)", "(get-proof)"], timeout)
    model, _, proof = rest.rpartition("(error" if verdict == "sat" else "(proof")
    if verdict == "sat":
        return verdict, "no model" if model.startswith("(error") else validate(script, model)
    if verdict == "unsat":
        assertions = list(z3.parse_smt2_string("\n".join(kept), ctx=z3.Context()))
        return verdict, "valid proof" if is_proof(assertions, proof) else "invalid proof"
    return verdict, "none" if verdict == "unknown" else "failed"


def main() -> int:
    parser = argparse.ArgumentParser(description="Has Z3 validate Pleach's evidence.")
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--timeout", default="3", help="Pleach's seconds for each script")
    arguments = parser.parse_args()
    results: Counter[str] = Counter()
    for path in arguments.paths or [folder for folder in FOLDERS if folder.is_dir()]:
        for file in sorted(path.glob("*.smt2")) if path.is_dir() else [path]:
            _, result = examine(file.read_text(encoding="utf-8"), arguments.timeout)
            results[result] += 1
            print(f"{result}\t{file.name}", flush=True)
    print(", ".join(f"{count} {result}" for result, count in results.most_common()))
    return 0 if results["valid model"] > 0 and results.keys() <= PASSING else 1


if __name__ == "__main__":
    sys.exit(main())

#!/usr/bin/env python3
"""Runs Z3 on the exact clauses of programs, as a peer of `pleach check` and a cross-check.

    PLEACH=target/release/pleach tests/peers/z3_programs.py [--timeout SECONDS] [FILE_OR_FOLDER...]

The exit code is 1 if Z3 finds a failure in a program that Pleach proves, or proves one in which Pleach
has found a failure. By default it takes examples and tests/programs. It needs z3-solver.
"""

import argparse
import subprocess
import sys
from collections import Counter
from pathlib import Path

import z3
from z3_evidence import PLEACH, ROOT

FOLDERS = [ROOT / "examples", ROOT / "tests/programs"]
VERDICTS_OF_Z3 = {"sat": "safe", "unsat": "faulty", "unknown": "undecided"}


def pleach(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run([PLEACH, *arguments], capture_output=True, encoding="utf-8", check=False)


def verdict_of_pleach(program: Path) -> str:
    run = pleach("check", program)
    if run.returncode == 1:
        return "faulty"
    return "safe" if " 0 undecided" in run.stdout + run.stderr else "undecided"


def verdict_of_z3(program: Path, seconds: float) -> str:
    clauses = pleach("constraints", program, "--as", "smtlib")
    clauses.check_returncode()
    solver = z3.SolverFor("HORN", ctx=z3.Context())
    solver.set(timeout=int(1000 * seconds))
    solver.from_string(clauses.stdout)
    try:
        return VERDICTS_OF_Z3[str(solver.check())]
    except z3.Z3Exception:
        return "undecided"


def main() -> int:
    parser = argparse.ArgumentParser(description="Runs Z3 on the clauses of programs.")
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--timeout", type=float, default=3, help="Z3's seconds for each program")
    arguments = parser.parse_args()
    results: Counter[tuple[str, str]] = Counter()
    for path in arguments.paths or FOLDERS:
        for program in sorted(path.rglob("*.imp")) if path.is_dir() else [path]:
            verdicts = (verdict_of_pleach(program), verdict_of_z3(program, arguments.timeout))
            results[verdicts] += 1
            print(*verdicts, program.name, sep="\t", flush=True)
    for (ours, theirs), count in sorted(results.items()):
        print(f"{count} {ours} for Pleach and {theirs} for Z3")
    disagreements = results["safe", "faulty"] + results["faulty", "safe"]
    return 0 if disagreements == 0 and results["safe", "safe"] > 0 else 1


if __name__ == "__main__":
    sys.exit(main())

#!/usr/bin/env python3
"""Compares `pleach omega` with Spot: PLEACH=target/release/pleach tests/peers/spot_omega.py [FOLDER]

FOLDER has inclusion.tsv and complement.tsv, and is shared/data/omega beside the checkout by default.
Pleach's time is that of its process. Spot's is that of parsing and answering within this one, by the
method that the table gives as its faster. Spot checks each lasso and each complement. The exit code is 1
if one of those or an answer is wrong. It needs PyPI's spottl.
"""

import csv
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import spot

ROOT = Path(__file__).resolve().parents[2]
PLEACH = os.environ.get("PLEACH", str(ROOT / "target/release/pleach"))
ANSWERS = {"yes": True, "no": False}


def pleach(*arguments: str | Path) -> tuple[str, float]:
    start = time.perf_counter()
    command = [PLEACH, "omega", *arguments, "--timeout", "20"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    return done.stdout, time.perf_counter() - start


def rows(table: Path) -> list[dict[str, str]]:
    with table.open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


class Codes:
    """Spells the letters of some .ba files in binary, as Spot reads only HOA."""

    def __init__(self, texts: list[str]) -> None:
        lines = [line for text in texts for line in text.splitlines() if "->" in line]
        letters = dict.fromkeys(line.partition(",")[0].strip() for line in lines)
        self.numbers = {letter: number for number, letter in enumerate(letters)}
        self.bits = range(max(1, (len(letters) - 1).bit_length()))

    def label(self, letter: str, prefix: str = "") -> str:
        number = self.numbers[letter]
        return "&".join(f"{'' if number >> bit & 1 else '!'}{prefix}{bit}" for bit in self.bits)

    def word(self, text: str) -> str:
        prefix, _, cycle = text.removesuffix("}").rpartition("cycle{")
        before, within = (
            [self.label(it.strip(' "'), "p") for it in part.split(";") if it.strip()]
            for part in (prefix, cycle)
        )
        return ";".join([*before, "cycle{" + ";".join(within) + "}"])

    def hoa(self, text: str) -> str:
        states: dict[str, int] = {}
        edges: dict[int, list[str]] = {}
        accepting = set()
        for line in filter(None, map(str.strip, text.splitlines())):
            if "->" in line:
                letter, _, rest = line.partition(",")
                source, target = (states.setdefault(it.strip(), len(states)) for it in rest.split("->"))
                edges.setdefault(source, []).append(f"[{self.label(letter.strip())}] {target}")
            elif states:
                accepting.add(states.setdefault(line, len(states)))
            else:
                states[line] = 0
        names = " ".join(f'"p{bit}"' for bit in self.bits)
        lines = ["HOA: v1", "Start: 0", f"AP: {len(self.bits)} {names}", "Acceptance: 1 Inf(0)"]
        lines.append("--BODY--")
        for state in range(len(states)):
            lines.append(f"State: {state}" + (" {0}" if state in accepting else ""))
            lines += edges.get(state, [])
        return "\n".join([*lines, "--END--\n"])


def is_included(texts: list[str], method: str) -> tuple[bool, float]:
    start = time.perf_counter()
    left, right = (spot.automaton(text + "\n") for text in texts)
    if method == "forq":
        left, right = (buchi(it) for it in (left, right))
        answer = spot.contains_forq(right, left)
    else:
        answer = spot.contains(right, left)
    return bool(answer), time.perf_counter() - start


def buchi(automaton: Any) -> Any:
    if automaton.acc().is_buchi():
        return automaton
    return spot.postprocess(automaton, "buchi", "any", "low")


def accepts(text: str, word: str) -> bool:
    return bool(spot.automaton(text + "\n").intersects(spot.parse_word(word).as_automaton()))


def inclusions(folder: Path) -> int:
    answered = wrong = 0
    own_total = peer_total = 0.0
    table = rows(folder / "inclusion.tsv")
    for row in table:
        paths = [folder / row["left"], folder / row["right"]]
        output, own_time = pleach("included", *paths)
        verdict, _, word = output.strip().partition("\n")
        texts = [path.read_text(encoding="utf-8") for path in paths]
        if paths[0].suffix == ".ba":
            codes = Codes(texts)
            texts = [codes.hoa(text) for text in texts]
            word = word and codes.word(word)
        expected, peer_time = is_included(texts, row["spot_method"])
        own_total += own_time
        peer_total += peer_time
        is_wrong = ANSWERS.get(verdict, expected) != expected
        if verdict == "no":
            is_wrong |= not accepts(texts[0], word) or accepts(texts[1], word)
        answered += verdict in ANSWERS
        wrong += is_wrong
        if is_wrong or verdict not in ANSWERS or own_time > 0.2:
            remark = f"{'wrong: ' * is_wrong}{verdict} in {own_time:.2f} s, Spot in {peer_time:.2f} s"
            print(f"{row['left']}: {remark}", file=sys.stderr)
    print("\n| inclusions | answered | wrong | Pleach | Spot | ratio |\n" + "| --- " * 6 + "|")
    times = f"{own_total:.2f} s | {peer_total:.2f} s | {own_total / peer_total:.2f}"
    print(f"| {len(table)} | {answered} | {wrong} | {times} |", flush=True)
    return wrong


def complements(folder: Path) -> int:
    wrong = own_states = peer_states = 0
    table = rows(folder / "complement.tsv")
    for row in table:
        output, _ = pleach("complement", folder / row["file"])
        automaton, own = spot.automaton(str(folder / row["file"])), spot.automaton(output)
        peer = spot.complement(automaton)
        if own.intersects(automaton) or not spot.contains(own, peer):
            print(f"{row['file']}: this is not the complement", file=sys.stderr)
            wrong += 1
        own_states += own.num_states()
        peer_states += spot.postprocess(peer, "buchi", "sbacc", "small", "high").num_states()
    print("\n| complements | wrong | Pleach's states | Spot's | ratio |\n" + "| --- " * 5 + "|")
    print(f"| {len(table)} | {wrong} | {own_states} | {peer_states} | {own_states / peer_states:.2f} |")
    return wrong


def main() -> None:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT.parent / "shared/data/omega"
    sys.exit(1 if inclusions(folder) + complements(folder) else 0)


if __name__ == "__main__":
    main()

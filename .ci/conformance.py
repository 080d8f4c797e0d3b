#!/usr/bin/env python3
"""Holds the program to a folder of conformance cases: conformance.py FOLDER PROGRAM [SOLVER...]

CaDiCaL, which shares no code with the program, must confirm the formula behind each proof."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Case = dict[str, Any]
STEPS_FOR_EVER = 4096
UNSATISFIABLE = 20  # How a SAT solver exits.


@dataclass
class Program:
    path: str
    scratch: Path
    solvers: list[str]

    def run(self, *arguments: object) -> tuple[int, str]:
        """Arguments that are JSON objects are passed as files."""
        words = [self.path]
        for index, argument in enumerate(arguments):
            file = self.scratch / f"{index}.json"
            if isinstance(argument, dict):
                file.write_text(json.dumps(argument))
            words.append(str(file if isinstance(argument, dict) else argument))
        done = subprocess.run(words, capture_output=True, text=True, timeout=120, check=False)
        return done.returncode, done.stdout if "--json" in words else done.stdout + done.stderr


def verdict(program: Program, case: Case) -> Iterator[str]:
    status, text = program.run("check", case["task"], case["theory"])
    if status != (0 if case["makes_sense"] else 1) or (status == 0 and f"cost {case['cost']}," not in text):
        yield f"exit {status}: {text}"


def published(program: Program, case: Case) -> Iterator[str]:
    status, text = program.run("trace", case["theory"], "--steps", len(case["trace"]), "--json")
    shown = {atom.split("(")[0] for state in case["trace"] for atom in state}
    trace = [{atom for atom in state if atom.split("(")[0] in shown} for state in json.loads(text)]
    if status != 0 or trace != [set(state) for state in case["trace"]]:
        yield f"exit {status}, or another trace"
    status, _ = program.run("trace", case["theory"], "--steps", STEPS_FOR_EVER)
    if status != (0 if case["unified_forever"] else 1):
        yield f"exit {status} on the long trace"


def ambiguous(program: Program, case: Case) -> Iterator[str]:
    status, text = program.run("trace", case["theory"], "--steps", case["steps"])
    if status != 1 or "ambiguous" not in text:
        yield f"exit {status}: {text[-200:]}"


def optimum(program: Program, case: Case) -> Iterator[str]:
    lowest = case["lowest_cost"]
    proved, reached = ("unsatisfiable", "none_found") if lowest is None else ("optimal", "best_found")
    runs = [(proved, ["--engine", "sat", "--solver", solver]) for solver in program.solvers]
    runs += [(proved, ["--engine", "auto"]), (reached, ["--engine", "mcmc", "--proposals", "500000"])]
    for wanted, flags in runs:
        formula = program.scratch / "proof.cnf"
        formula.unlink(missing_ok=True)
        flags += ["--proof", str(program.scratch)]
        status, text = program.run("learn", case["task"], "--template", case["template"], "--json", *flags)
        result = json.loads(text)
        if (status, result["cost"], result["status"]) != (int(lowest is None), lowest, wanted):
            yield f"{flags}: exit {status}, cost {result['cost']}, {result['status']}"
        elif wanted == proved:
            answer = subprocess.run(["cadical", "-q", formula], capture_output=True, timeout=300, check=False)
            if answer.returncode != UNSATISFIABLE:
                yield f"{flags}: CaDiCaL does not confirm the proof: exit {answer.returncode}"


SUITES: dict[str, Callable[[Program, Case], Iterator[str]]] = {
    "verdicts": verdict,
    "published-theories": published,
    "ambiguous-theories": ambiguous,
    "exact-optima": optimum,
}


def main() -> int:
    folder, path, *solvers = sys.argv[1:]
    passed = failed = 0
    with tempfile.TemporaryDirectory() as scratch:
        program = Program(path, Path(scratch), solvers or ["batsat"])
        for suite, check in SUITES.items():
            for line in Path(folder, f"{suite}.jsonl").read_text().splitlines():
                case = json.loads(line)
                faults = list(check(program, case))
                for fault in faults:
                    print(f"{suite}/{case['name']}: {fault}")
                passed, failed = passed + (not faults), failed + bool(faults)
    print(f"conformance: {passed} passed, {failed} failed")
    return 1 if failed or not passed else 0


if __name__ == "__main__":
    sys.exit(main())

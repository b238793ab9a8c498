#!/usr/bin/env python3
"""Turns off the kernel's checks one at a time, and lists those that no test misses.

`cargo mutants` changes operators and whole functions but never deletes a statement, and a forgotten side condition
is just that. A check is a statement that ends in `?;` and binds nothing. Each gets a switch, so that one build serves
for all. Run this from the root of a checkout that nothing else is using: it edits kernel/src, builds the tests, and
puts the files back.
"""

import json
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

CHECK = re.compile(r"^( +)(?!let |return )[a-z][^=\n]*?(\(.*\?;|\($(\n\1 .*)+\n\1\)\?;)$", re.MULTILINE)
SWITCH = """
static DROPPED: std::sync::LazyLock<usize> =
    std::sync::LazyLock::new(|| std::env::var("DROPPED").unwrap().parse().unwrap());
"""
BUILD = ["cargo", "test", "-p", "dolp-kernel", "--test=main", "--no-run", "--message-format=json-render-diagnostics"]
SECONDS = 30


def build_with_switches() -> tuple[str, list[str]]:
    """The test program, and a description of the check that each switch turns off."""
    sources = {path: path.read_text(encoding="utf-8") for path in sorted(Path("kernel/src").rglob("*.rs"))}
    checks: list[str] = []

    def switched(path: Path, check: re.Match[str]) -> str:
        line = check.string.count("\n", 0, check.start()) + 1
        checks.append(f"{path}:{line}: {check[0].strip()}")
        return f"if *crate::DROPPED != {len(checks) - 1} {{ {check[0]} }}"

    try:
        for path, source in sources.items():
            edited = CHECK.sub(lambda check: switched(path, check), source)
            path.write_text(edited + (SWITCH if path.name == "lib.rs" else ""), encoding="utf-8")
        messages = subprocess.run(BUILD, stdout=subprocess.PIPE, check=True).stdout.splitlines()
    finally:
        for path, source in sources.items():
            path.write_text(source, encoding="utf-8")
    return next(filter(None, (json.loads(message).get("executable") for message in messages))), checks


def outcome(tests: str, dropped: int) -> str:
    environment = {**os.environ, "DROPPED": str(dropped), "RUST_BACKTRACE": "0"}
    # The slow tests run only if the others pass.
    for selection in (["--skip", "limits::"], ["limits::"]):
        try:
            if subprocess.run([tests, *selection], env=environment, capture_output=True, timeout=SECONDS).returncode:
                return "caught"
        except subprocess.TimeoutExpired:
            return "timeout"
    return "missed"


def main() -> int:
    tests, checks = build_with_switches()
    if outcome(tests, len(checks)) != "missed":
        print("the tests fail with every check on", file=sys.stderr)
        return 2
    outcomes: Counter[str] = Counter()
    for dropped, check in enumerate(checks):
        result = outcome(tests, dropped)
        outcomes[result] += 1
        if result != "caught":
            print(result, check, flush=True)
    print(dict(outcomes))
    return 1 if outcomes["missed"] else 0


if __name__ == "__main__":
    sys.exit(main())

#!/usr/bin/env python3
"""Builds dolp in release mode, runs the benchmarks, and prints their tables in Markdown.

Usage: benches/run.py [PATH_TO_DOLP]
Storm is measured beside it if `stormpy` is installed.
"""
import importlib.util
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

sys.dont_write_bytecode = True
from lsp_edit import edit_latency
from workloads import FAMILIES

ROOT = Path(__file__).resolve().parent.parent
RUNS = 5
PROOFS = {
    "Monty Hall": "paper/monty_hall.dolp",
    "The random walks": "paper/random_walks.dolp",
    "Von Neumann": "paper/von_neumann.dolp",
    "The SAT solver": "paper/sat_solver.dolp",
    "All of `proofs`": ".",
}
WORKLOADS = {"assignments": 10000, "rounds": 1000, "theorems": 1000, "doors": 30, "ruin": 10000, "herman": 9}
SCALING = ["assignments", "rounds", "theorems", "ruin"]
STORM = {"ruin": ("ruin10000.prism", "Pmin=? [F x=N]"), "herman": ("herman9.prism", 'R{"r"}=? [F "stable"]')}


@dataclass
class Cost:
    seconds: float
    megabytes: float


def once(command: list[str | Path]) -> Cost:
    """A whole process, which must succeed. GNU time gives its peak memory without that of this script."""
    with tempfile.NamedTemporaryFile("r") as peak:
        subprocess.run(["/usr/bin/time", "-f", "%M", "-o", peak.name, *command], stdout=subprocess.DEVNULL, check=True)
        megabytes = int(peak.read()) / 1024
    start = time.perf_counter()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return Cost(time.perf_counter() - start, megabytes)


def measure(command: list[str | Path]) -> Cost:
    runs = [once(command) for _ in range(RUNS)]
    return Cost(statistics.median(run.seconds for run in runs), max(run.megabytes for run in runs))


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def storm(family: str) -> str:
    """The time that Storm takes to build and check its model, without starting Python."""
    if family not in STORM or importlib.util.find_spec("stormpy") is None:
        return ""
    folder, (model, claim) = ROOT / "benches/storm", STORM[family]
    command = [sys.executable, str(folder / "check.py"), str(folder / model), claim]
    outputs = [subprocess.run(command, capture_output=True, text=True, check=True).stdout for _ in range(3)]
    return duration(statistics.median(float(output.split()[-1]) for output in outputs))


def workload(folder: Path, family: str, size: int) -> Path:
    path = folder / f"{family}{size}.dolp"
    path.write_text(FAMILIES[family](size))
    return path


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def main(dolp: Path, folder: Path) -> None:
    row("Work", "Time", "Memory", "Storm")
    row(*["---"] * 4)
    for title, path in PROOFS.items():
        cost = measure([dolp, "check", ROOT / "proofs" / path])
        row(title, duration(cost.seconds), f"{cost.megabytes:.0f} MB", "")
    costs: dict[str, Cost] = {}
    for family, size in WORKLOADS.items():
        costs[family] = cost = measure([dolp, "check", workload(folder, family, size)])
        row(f"`{family} {size}`", duration(cost.seconds), f"{cost.megabytes:.0f} MB", storm(family))

    certificate = folder / "large.cert"
    subprocess.run([dolp, "export", workload(folder, "doors", 50), "-o", certificate], capture_output=True, check=True)
    steps = json.loads(subprocess.run([dolp, "verify", "--json", certificate], capture_output=True).stdout)["steps"]
    cost = measure([dolp, "verify", certificate])
    rate = f"{duration(cost.seconds)}, {steps / cost.seconds / 1e6:.1f} million steps a second"
    row(f"Replaying `doors 50`, {steps:,} steps", rate, f"{cost.megabytes:.0f} MB", "")
    row("An edit in `theorems 1000`, in `dolp lsp`", duration(edit_latency(dolp, workload(folder, "theorems", 1000))), "", "")

    print()
    row("Ten times the size", "Time", "Memory")
    row(*["---"] * 3)
    for family in SCALING:
        size, large = WORKLOADS[family], costs[family]
        small = measure([dolp, "check", workload(folder, family, size // 10)])
        ratios = (large.seconds / small.seconds, large.megabytes / small.megabytes)
        row(f"`{family}`, {size // 10:,} to {size:,}", *(f"{ratio:.1f} times" for ratio in ratios))
    print(f"\n{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    if len(sys.argv) == 1:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT / "target/release/dolp", Path(scratch))

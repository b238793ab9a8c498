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
from dataclasses import dataclass, field
from pathlib import Path
from subprocess import DEVNULL

sys.dont_write_bytecode = True
from lsp_edit import edit_latency
from workloads import FAMILIES

ROOT = Path(__file__).resolve().parent.parent
ROUNDS = 11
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

Command = list[str | Path]


@dataclass
class Job:
    """A command, with what its runs have cost."""

    command: Command
    times: list[float] = field(default_factory=list)
    megabytes: float = 0

    def run(self) -> None:
        """Two whole processes, which must succeed: one for its time, and one under GNU time for its peak memory."""
        with tempfile.NamedTemporaryFile("r") as peak:
            subprocess.run(["/usr/bin/time", "-f", "%M", "-o", peak.name, *self.command], stdout=DEVNULL, check=True)
            self.megabytes = max(self.megabytes, int(peak.read()) / 1024)
        start = time.perf_counter()
        subprocess.run(self.command, stdout=DEVNULL, check=True)
        self.times.append(time.perf_counter() - start)

    @property
    def seconds(self) -> float:
        return statistics.median(self.times)

    def cells(self) -> tuple[str, str, str]:
        spread = f"{duration(min(self.times))} to {duration(max(self.times))}"
        return duration(self.seconds), spread, f"{self.megabytes:.0f} MB"


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def storm(model: str, claim: str) -> float:
    """The time that Storm takes to build and check its model, without starting Python."""
    folder = ROOT / "benches/storm"
    command: Command = [sys.executable, folder / "check.py", folder / model, claim]
    return float(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()[-1])


def workload(folder: Path, family: str, size: int) -> Path:
    path = folder / f"{family}{size}.dolp"
    path.write_text(FAMILIES[family](size))
    return path


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def main(dolp: Path, folder: Path) -> None:
    proofs = {title: Job([dolp, "check", ROOT / "proofs" / path]) for title, path in PROOFS.items()}
    large = {family: Job([dolp, "check", workload(folder, family, size)]) for family, size in WORKLOADS.items()}
    small = {family: Job([dolp, "check", workload(folder, family, WORKLOADS[family] // 10)]) for family in SCALING}
    storms: dict[str, list[float]] = {family: [] for family in STORM if importlib.util.find_spec("stormpy")}
    certificate = folder / "large.cert"
    subprocess.run([dolp, "export", workload(folder, "doors", 50), "-o", certificate], capture_output=True, check=True)
    steps = json.loads(subprocess.run([dolp, "verify", "--json", certificate], capture_output=True).stdout)["steps"]
    replay = Job([dolp, "verify", certificate])

    # In rounds, so that a slow spell of the machine falls on both sides of every ratio.
    for done in range(ROUNDS):
        print(f"round {done + 1} of {ROUNDS}", file=sys.stderr)
        for job in [*proofs.values(), *small.values(), *large.values(), replay]:
            job.run()
        for family, times in storms.items():
            times.append(storm(*STORM[family]))
    edit = edit_latency(dolp, workload(folder, "theorems", 1000))

    row("Work", "Median", "Range", "Memory", "Storm")
    row(*["---"] * 5)
    for title, job in proofs.items():
        row(title, *job.cells(), "")
    for family, job in large.items():
        beside = duration(statistics.median(storms[family])) if family in storms else ""
        row(f"`{family} {WORKLOADS[family]}`", *job.cells(), beside)
    row("Replaying `doors 50`", *replay.cells(), "")
    row("An edit in `theorems 1000`, in `dolp lsp`", duration(edit), "", "", "")

    print()
    row("Ten times the size", "Time", "Memory")
    row(*["---"] * 3)
    for family, job in small.items():
        size, ratios = WORKLOADS[family], (large[family].seconds / job.seconds, large[family].megabytes / job.megabytes)
        row(f"`{family}`, {size // 10:,} to {size:,}", *(f"{ratio:.1f} times" for ratio in ratios))
    print(f"\nThe replay has {steps:,} steps: {steps / replay.seconds / 1e6:.2f} million a second.")
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    if len(sys.argv) == 1:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT / "target/release/dolp", Path(scratch))

"""What the benchmarks share: timing commands in turn, and printing figures beside their targets."""
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Mapping, NoReturn, Optional, Sequence, Union

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("ORRERY", ROOT / "build/orrery")).resolve()
HELPERS = PROGRAM.parent / "bench"  # NAME.c in this folder is built as HELPERS / NAME

_missed: list[str] = []


@dataclass(frozen=True)
class Timing:
    wall: float  # seconds
    cpu: float = 0  # user and system seconds, of all threads and children
    peak_mb: float = 0
    output: str = ""  # what was printed on standard output


Command = Sequence[object]


def time_command(command: Command, folder: Optional[Path] = None, env: Optional[Mapping[str, str]] = None) -> Timing:
    """Runs the command once; it must succeed."""
    with tempfile.NamedTemporaryFile("r") as memory:
        # A child of Python would start with Python's own peak memory, so GNU time stands between them.
        words = ["/usr/bin/time", "-f", "%M %U %S", "-o", memory.name, *map(str, command)]
        began = time.perf_counter()
        done = subprocess.run(words, cwd=folder, env={**os.environ, **(env or {})}, stdin=subprocess.DEVNULL,
                              capture_output=True, text=True, errors="replace")
        wall = time.perf_counter() - began
        if done.returncode:
            raise RuntimeError(f"{command} ended with status {done.returncode}:\n{done.stderr[-2000:]}")
        kilobytes, user, system = map(float, memory.read().split())
    return Timing(wall, user + system, kilobytes * 1024 / 1e6, done.stdout)


def interleave(contenders: Mapping[str, Union[Command, Callable[[], Timing]]], folder: Optional[Path] = None,
               repeats: int = 5) -> dict[str, Timing]:
    """Runs each in turn, round after round, so that a noisy machine is fair to all. Prints and returns the medians.

    A contender is a command, or a function that does its own preparing and timing.
    """
    runs: dict[str, list[Timing]] = {name: [] for name in contenders}
    for _ in range(int(os.environ.get("BENCH_REPEATS", repeats))):
        for name, contender in contenders.items():
            runs[name].append(contender() if callable(contender) else time_command(contender, folder))
    medians = {name: _median(timings) for name, timings in runs.items()}
    for name, median in medians.items():
        walls = [timing.wall for timing in runs[name]]
        usage = f" {median.cpu:9.2f} s CPU {median.peak_mb:7.0f} MB" if median.peak_mb else ""
        print(f"    {name:<44} {median.wall:9.4f} s ({min(walls):.4f} to {max(walls):.4f}){usage}", flush=True)
    return medians


def _median(timings: Sequence[Timing]) -> Timing:
    return Timing(statistics.median(t.wall for t in timings), statistics.median(t.cpu for t in timings),
                  statistics.median(t.peak_mb for t in timings), timings[-1].output)


def result(name: str, value: float, unit: str = "x", at_least: Optional[float] = None,
           at_most: Optional[float] = None) -> None:
    """Prints a figure, and whether it meets its target where it has one."""
    targets = [f"{words} {limit:g} {unit}" for words, limit in (("at least", at_least), ("at most", at_most))
               if limit is not None]
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    verdict = f"{'ok' if met else 'MISSED':<7}{' and '.join(targets)}" if targets else ""
    print(f"{name:<64} {value:10.2f} {unit:<5}{verdict}".rstrip(), flush=True)
    if not met:
        _missed.append(name)


def run(*benchmarks: Callable[[Path], None]) -> NoReturn:
    """Gives each benchmark an empty scratch folder, then exits: with status 1 where a target was missed."""
    for benchmark in benchmarks:
        with tempfile.TemporaryDirectory(prefix="orrery-bench-") as folder:
            benchmark(Path(folder))
    sys.exit(1 if _missed else 0)

"""Tunes methods on the tuning data of datasets/split.toml; reports on the rest.

Examples:
  python3 scripts/develop.py tune flow huber-l1-fast lambda knee --samples DATA
  python3 scripts/develop.py report flow --samples DATA
  python3 scripts/develop.py report flow --on tuning --method brox --samples DATA
"""

import argparse
import csv
import io
import os
import statistics
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

DATASETS: Path = Path(__file__).resolve().parent.parent / "datasets"
TIME: dict[str, str] = {"metric": "time", "region": "all", "statistic": "seconds"}
# The search multiplies and divides each parameter by these, one after the other.
FACTORS: list[float] = [2.0, 1.4, 1.15]
# A smaller gain is more likely a quirk of the tuning data than a better method.
LEAST_GAIN: float = 0.005

Row = dict[str, str]
Table = dict[str, Any]


@dataclass
class Outcome:
    """A method's means over the items of each dataset."""

    errors: dict[str, float]
    seconds: dict[str, float]


@dataclass
class Bench:
    """One track's part of the split, and a catalog to measure it in."""

    program: str
    samples: Path
    folder: Path
    track: str
    split: Table
    threads: int
    # If not empty, the only datasets to use.
    only: list[str]

    def call(self, *arguments: str | Path) -> list[Row]:
        catalog = self.folder / "catalog.sqlite"
        command = [self.program, "--catalog", catalog, *arguments, "--format", "csv"]
        output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True)
        return list(csv.DictReader(io.StringIO(output.stdout)))

    def add_datasets(self, side: str) -> list[str]:
        present = {row["dataset"] for row in self.call("datasets")}
        names = self.only or list(self.split[side])
        if unknown := [name for name in names if name not in self.split[side]]:
            sys.exit(f"split.toml has no {', '.join(unknown)} among the {side} data")
        for name in names:
            entry = self.split[side][name]
            source = f"{name}-clips" if "derive" in entry else name
            if source not in present:
                self.add_source(source, entry)
            if "derive" in entry and name not in present:
                self.call(
                    "derive", source, "--channels", entry["derive"], "--name", name
                )
        return names

    def add_source(self, name: str, entry: Table) -> None:
        if "recipe" in entry:
            recipe, seed = DATASETS / entry["recipe"], str(entry["seed"])
            self.call("generate", recipe, "--seed", seed, "--name", name)
            return
        path = self.samples / entry["path"]
        if "frames" in entry:
            path = cut_frames(path, entry, self.folder / name)
        self.call("import", path, "--name", name)

    def run(self, datasets: list[str], methods: list[str], *flags: str) -> None:
        selection = repeated("--data", datasets) + repeated("--method", methods)
        # One job at a time, so that no method's time includes another's.
        limits = ["--jobs", "1", "--threads", str(self.threads)]
        self.call("run", self.track, *selection, *limits, *flags)

    def outcome(self, datasets: list[str], method: str) -> Outcome:
        selection = repeated("--data", datasets)
        rows = self.call("scores", self.track, *selection, "--method", method)
        return Outcome(
            errors={name: mean(rows, name, self.split["score"]) for name in datasets},
            seconds={name: mean(rows, name, TIME) for name in datasets},
        )


def repeated(flag: str, values: list[str]) -> list[str]:
    return [word for value in values for word in (flag, value)]


def mean(rows: list[Row], dataset: str, score: dict[str, str]) -> float:
    wanted = {"dataset": dataset, **score}.items()
    values = [float(row["value"]) for row in rows if wanted <= row.items()]
    if not values:
        sys.exit(f"{dataset} has no score {score}")
    return statistics.fmean(values)


def cut_frames(video: Path, entry: Table, folder: Path) -> Path:
    first, last = entry["frames"]
    filters = f"select='between(n,{first},{last})',scale='min({entry['width']},iw)':-2"
    folder.mkdir(exist_ok=True)
    source = ["ffmpeg", "-v", "error", "-y", "-i", str(video)]
    frames = ["-vf", filters, "-vsync", "0", str(folder / "frame_%04d.png")]
    subprocess.run(source + frames, check=True)
    return folder


def read_split(track: str) -> Table:
    tracks = tomllib.loads((DATASETS / "split.toml").read_text())
    if track not in tracks:
        sys.exit(f"split.toml has no track {track}; it has {', '.join(tracks)}")

    def paths(side: str) -> list[Path]:
        entries = (entry for part in tracks.values() for entry in part[side].values())
        return [Path(entry["path"]) for entry in entries if "path" in entry]

    for tuned in paths("tuning"):
        for checked in paths("checking"):
            if tuned.is_relative_to(checked) or checked.is_relative_to(tuned):
                sys.exit(f"split.toml tunes on {tuned} and checks on {checked}")
    split: Table = tracks[track]
    return split


def relative(values: dict[str, float], reference: dict[str, float]) -> float:
    """The geometric mean of the ratios, in which every dataset weighs the same."""
    return statistics.geometric_mean(values[name] / reference[name] for name in values)


def neighbours(value: float, factor: float, allowed: str) -> Iterator[float]:
    """`allowed` is a range as `methods --parameters` prints it."""
    low, high = map(float, allowed.removesuffix(", whole").split(" to "))
    if allowed.endswith("whole"):
        step = max(1, round(value * (1 - 1 / factor)))
        candidates = [value + step, value - step]
    else:
        candidates = [float(f"{value * scale:.2g}") for scale in (factor, 1 / factor)]
    return (it for it in candidates if low <= it <= high and it != value)


def tune(bench: Bench, method: str, names: list[str], slowest: float) -> str:
    """Searches along one parameter at a time. It is never given the checking data."""
    listed = bench.call("methods", bench.track, "--parameters")
    numeric = {
        row["parameter"]: row
        for row in listed
        if row["method"] == method and " to " in row["range"]
    }
    if unknown := [name for name in names if name not in numeric]:
        sys.exit(f"{method} has no numeric parameter {', '.join(unknown)}")
    datasets = bench.add_datasets("tuning")

    def spelt(values: dict[str, float]) -> str:
        return method + ":" + ",".join(f"{name}={values[name]:g}" for name in names)

    def measure(values: dict[str, float]) -> Outcome:
        bench.run(datasets, [spelt(values)])
        return bench.outcome(datasets, spelt(values))

    best = {name: float(numeric[name]["default"]) for name in names}
    start, least = measure(best), 1.0
    for factor in FACTORS:
        for name in names:
            for value in neighbours(best[name], factor, numeric[name]["range"]):
                trial = best | {name: value}
                outcome = measure(trial)
                error = relative(outcome.errors, start.errors)
                time = relative(outcome.seconds, start.seconds)
                print(f"{spelt(trial)}: error ×{error:.3f}, time ×{time:.2f}")
                if error < least - LEAST_GAIN and time <= slowest:
                    best, least = trial, error
                    break
    return spelt(best)


def report(bench: Bench, side: str, methods: list[str], runs: int) -> None:
    """Prints a Markdown table. Each run times all methods, so they can be compared."""
    datasets = bench.add_datasets(side)
    methods = list(dict.fromkeys(methods + bench.split["peers"]))
    outcomes: dict[str, list[Outcome]] = {method: [] for method in methods}
    for _ in range(max(runs, 1)):
        bench.run(datasets, methods, "--force")
        for method, found in outcomes.items():
            found.append(bench.outcome(datasets, method))
    print(f"Mean `{bench.split['score']['metric']}` and time on the {side} data:\n")
    print("| Method | " + " | ".join(datasets) + " |")
    print("|---" * (len(datasets) + 1) + "|")
    for method, found in outcomes.items():
        cells = []
        for name in datasets:
            # Other programs can only add time.
            seconds = min(outcome.seconds[name] for outcome in found)
            cells.append(f"{found[0].errors[name]:.3f} in {1000 * seconds:.1f} ms")
        print(f"| `{method}` | " + " | ".join(cells) + " |")


def parse_arguments() -> argparse.Namespace:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument("track")
    shared.add_argument(
        "--samples",
        type=Path,
        default=os.environ.get("FIELDBENCH_TEST_DATA"),
        required="FIELDBENCH_TEST_DATA" not in os.environ,
        help="the folder of real samples [default: FIELDBENCH_TEST_DATA]",
    )
    shared.add_argument("--program", default="fieldbench", help="the binary to drive")
    shared.add_argument("--keep", type=Path, help="keep data and results here")
    shared.add_argument("--threads", type=int, default=1, help="for each method")
    shared.add_argument(
        "--data", action="append", default=[], help="only this dataset; may be repeated"
    )

    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = parser.add_subparsers(dest="command", required=True)
    tuning = commands.add_parser(
        "tune", parents=[shared], help="search parameters on the tuning data"
    )
    tuning.add_argument("method")
    tuning.add_argument("parameters", nargs="+")
    tuning.add_argument(
        "--slowest", type=float, default=1.2, help="time allowed, over the default's"
    )
    tuning.add_argument(
        "--check", action="store_true", help="then report on the checking data"
    )
    reporting = commands.add_parser(
        "report", parents=[shared], help="measure methods beside their peers"
    )
    reporting.add_argument("--on", choices=["checking", "tuning"], default="checking")
    reporting.add_argument(
        "--method", action="append", help="in place of the split's; may be repeated"
    )
    reporting.add_argument(
        "--runs", type=int, default=1, help="report the least time of this many"
    )
    return parser.parse_args()


def main() -> None:
    options = parse_arguments()
    split = read_split(options.track)
    with tempfile.TemporaryDirectory() as temporary:
        folder = options.keep or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        bench = Bench(
            program=options.program,
            samples=options.samples,
            folder=folder,
            track=options.track,
            split=split,
            threads=options.threads,
            only=options.data,
        )
        if options.command == "report":
            report(bench, options.on, options.method or split["methods"], options.runs)
            return
        best = tune(bench, options.method, options.parameters, options.slowest)
        print(f"Best on the tuning data: {best}")
        if options.check:
            bench.only = []
            report(bench, "checking", [best, options.method], runs=1)


if __name__ == "__main__":
    try:
        main()
    except (subprocess.CalledProcessError, OSError) as cause:
        sys.exit(str(cause))

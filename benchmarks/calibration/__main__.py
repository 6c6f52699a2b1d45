"""Run the calibration study on simulated data, and print its tables and missed targets."""

import argparse
import re
import sys
from importlib import import_module
from pathlib import Path

PARTS = {
    "bursts": "Failures that cluster in time",
    "selection": "Bounds after selecting a family",
    "alerts": "Rate alerts",
    "bounds": "Indicators and their assumptions",
    "verdicts": "Verdict rules and plans",
    "life": "Life distributions",
    "trend": "Trends, growth and forecasts",
    "parts": "Parts and decisions",
}
# The manual gives these case by case, and the others by the range of their figures.
IN_FULL = ("bursts", "selection", "alerts", "parts")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python benchmarks/calibration", description=__doc__)
    parser.add_argument("--runs", type=int, default=2000, help="the fewest runs a cell")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", choices=PARTS, action="append", help="run this part alone")
    parser.add_argument("--write", action="store_true", help="update those parts of the manual")
    options = parser.parse_args()
    if options.runs < 1 or options.seed < 0:
        parser.error("give --runs of 1 or more, and a --seed of 0 or more")

    # Run as a folder, Python looks for modules inside the package rather than beside it.
    benchmarks = Path(__file__).resolve().parents[1]
    sys.path[0] = str(benchmarks)
    from calibration.table import ranges, shortfalls, tables

    for part in options.only or PARTS:
        print(f"{PARTS[part]}...", file=sys.stderr, flush=True)
        cells = list(import_module(f"calibration.{part}").cells(options.runs, options.seed))
        heading = f"## {PARTS[part]}\n\n"
        missed = f"With `--runs {options.runs} --seed {options.seed}`, {shortfalls(cells)}"
        print(f"{heading}{tables(cells)}\n\n{missed}\n")
        if options.write:
            shown = tables(cells) if part in IN_FULL else ranges(cells)
            rewrite(benchmarks.parent / "docs/methods/calibration.md", heading, shown, missed)


def rewrite(page: Path, heading: str, *paragraphs: str) -> None:
    """Replace a section of the page from its first table on. The text before that stays."""
    before, section = page.read_text("utf-8").split(heading)
    own, separator, after = section.partition("\n## ")
    introduction = re.split(r"(?m)^\|", own)[0]
    text = "\n\n".join(paragraphs)
    page.write_text(f"{before}{heading}{introduction}{text}\n{separator}{after}", "utf-8")


if __name__ == "__main__":
    main()

"""Tests, builds, installs and uses the Windows app under Wine. Run through `run.py --wine`."""

import argparse
import sys
import time
from pathlib import Path

from launch import cache_folder
from wine import host, windows_python
from wine.prefix import Prefix, python_folder
from wine.screen import virtual_screen
from wine.stages import STAGES, Bench

ROOT = Path(__file__).resolve().parent.parent


def main(arguments: list[str]) -> None:
    options = parse(arguments)
    cache = options.cache.resolve()
    if cache.is_relative_to(ROOT):
        sys.exit("--cache: choose a folder outside the checkout.")
    debian = cache / "debian"
    host.provide_tools()
    cache.mkdir(parents=True, exist_ok=True)
    host.provide_debian(debian)
    windows_python.provide(python_folder(debian), ROOT)
    outcomes: dict[str, str] = {}
    with virtual_screen(options.display, cache / "screenshots") as screen:
        for name in options.stages:
            # The tests have a machine of their own, so that the app meets nothing that they left.
            prefix = Prefix(debian, "tests" if name == "test" else "app", screen.display)
            outcomes[name] = run_stage(name, Bench(prefix, screen, options.pytest))
            if name != "test" and outcomes[name].startswith("FAILED"):
                break
    print("\nUnder Wine:", *(f"  {name:10} {outcomes.get(name, 'not run')}" for name in options.stages), sep="\n")
    sys.exit(any(outcome.startswith("FAILED") for outcome in outcomes.values()))


def run_stage(name: str, bench: Bench) -> str:
    print(f"\nUnder Wine: {name}", flush=True)
    start = time.monotonic()
    try:
        with bench.prefix.running():
            bench.prefix.copy_project(ROOT)
            STAGES[name](bench)
    except SystemExit as failure:
        return f"FAILED: {failure}"
    return f"passed in {time.monotonic() - start:.0f} s"


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "run.py --wine",
        description="Test, build, install and use the Windows app under Wine.",
        epilog="What follows -- goes to pytest, as in: --wine test -- tests/files -k csv",
    )
    parser.add_argument("stages", metavar="STAGE", nargs="*", help=f"some of {', '.join(STAGES)}; by default, all")
    parser.add_argument("--cache", type=Path, default=cache_folder() / "ReliaGUI-wine", help="by default %(default)s")
    parser.add_argument("--display", help="for the virtual screen, such as :9; by default the first that is free")
    end = arguments.index("--") if "--" in arguments else len(arguments)
    options = parser.parse_intermixed_args(arguments[:end])
    if unknown := [name for name in options.stages if name not in STAGES]:
        parser.error(f"{unknown[0]} is no stage. They are {', '.join(STAGES)}; arguments for pytest follow --")
    options.stages = [name for name in STAGES if name in options.stages or not options.stages]
    options.pytest = arguments[end + 1 :]
    return options


if __name__ == "__main__":
    main(sys.argv[1:])

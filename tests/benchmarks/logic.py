import shutil
import subprocess
import sys
from statistics import geometric_mean

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import reliagui
from reliagui.report.figure import ChartDrawing
from reliagui.report.palette import LIGHT
from reliagui.solvers.logic import building, network
from tests.benchmarks.measuring import Skipped, python, seconds, verdict, within
from tests.helpers import page, solved
from tests.models import mesh, repeater_chain


def forget():
    building._diagram.cache_clear()
    network.disconnection_plan.cache_clear()


def diagrams():
    chart = page(solved("teleprotection", **mesh(2)), "Reliability")[0]
    drawing = ChartDrawing(FigureCanvasAgg(Figure((7, 4.5), 100)).figure)
    redraw = seconds(lambda: (drawing.show(chart, LIGHT), drawing.figure.canvas.draw()), 9)
    for name, raw in (("500 parts", repeater_chain(50)), ("6 × 6 mesh", mesh(6))):

        def solve(raw=raw):
            forget()
            result = solved("teleprotection", **raw)
            return result.mttf_h, result.system.at(np.linspace(0, 87_600, 101)), result.importance

        def with_cut_sets(raw=raw):
            forget()
            result = solved("teleprotection", **raw)
            return page(result, "Reliability"), page(result, "Importance")

        yield within(f"{name}, curves and importance, s against one redraw", seconds(solve), redraw, 20)
        yield within(f"{name}, with cut sets for Fussell-Vesely too", seconds(with_cut_sets), redraw, 20)


def against_scram(folder):
    if not folder or not shutil.which("scram"):
        raise Skipped("it needs SCRAM, and a folder of trees given with --open-psa")
    start_up = seconds(lambda: subprocess.run(["scram", "--version"], capture_output=True, check=True))
    inside, whole = [], []
    for path in sorted(folder.glob("*.xml")):
        command = ["scram", "--bdd", "--probability", "true", "-l", "1", path]
        theirs = seconds(lambda command=command: subprocess.run(command, capture_output=True, check=True))
        ours = seconds(lambda path=path: (forget(), reliagui.solve(reliagui.load(path)[0]).probability))
        process = seconds(lambda path=path: python("-m", "reliagui", "run", path, "--json", "--only", "probability"))
        inside.append(ours / (theirs - start_up))
        whole.append(process / theirs)
        print(
            f"{'':10} {path.stem}: SCRAM {theirs:.2f} s, ours {ours:.2f} s, as a process {process:.2f} s",
            file=sys.stderr,
        )
    for name, ratios, target in (("without start-up", inside, 2), ("as whole processes", whole, 4)):
        mean = geometric_mean(ratios)
        yield (
            f"{len(ratios)} trees {name}: ratio {mean:.3g} in geometric mean (at most {target}: "
            f"{verdict(mean <= target)})"
        )

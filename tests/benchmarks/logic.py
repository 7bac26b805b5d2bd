import shutil
import subprocess
import sys
from statistics import geometric_mean

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import reliagui
from reliagui.project.reporting import report_of
from reliagui.report.charts.figure import ChartDrawing
from reliagui.report.palette import LIGHT
from reliagui.solvers.lifetimes.standby import standby
from reliagui.solvers.logic import building, network
from reliagui.studies.logic.fault_tree.conversions import from_block_diagram
from tests.benchmarks.measuring import LONG_RUN, Skipped, python, seconds, verdict, within
from tests.helpers import findings, page, solved
from tests.models import diagram, group, mesh, part, repeater_chain


def forget():
    building.forget_diagrams()
    network.disconnection_plan.cache_clear()
    standby.cache_clear()


def one_redraw():
    chart = page(solved("teleprotection", **mesh(2)), "Reliability")[0]
    drawing = ChartDrawing(FigureCanvasAgg(Figure((7, 4.5), 100)).figure)
    return seconds(lambda: (drawing.show(chart, LIGHT), drawing.figure.canvas.draw()), 9)


def schemes():
    redraw, tested = one_redraw(), repeater_chain(50)
    for number, row in enumerate(tested["components"]):
        monitored = {"test_interval": f"{(2, 3, 6)[number % 3]} yr", "monitoring": "80 %", "test_coverage": "95 %"}
        row |= {"repair": f"{4 + number % 45} h", **(monitored if number % 2 else {})}
    tested["mission_time"] = "12 yr"

    def shares():
        forget()
        result = solved("teleprotection", **tested)
        return result.unavailability, result.downtime_shares

    as_tree = from_block_diagram(solved("teleprotection", **tested))

    def tree_shares():
        forget()
        result = solved("automation", **as_tree)
        return result.mean_probability, result.mean_shares

    names = [f"p{number}" for number in range(30)]
    spares = diagram(
        [part(name, f"{5 + number} yr") for number, name in enumerate(names)],
        group("S", "standby", *names, switch_success=0.99),
    )

    def in_standby():
        forget()
        result = solved("teleprotection", **spares)
        return report_of(result).figures, page(result, "Reliability"), findings(result)

    yield within("500 tested and repaired parts with mean shares, s against one redraw", seconds(shares), redraw, 20)
    yield within("The same as a fault tree", seconds(tree_shares), redraw, 20)
    yield within("30 spares in standby, with headline, curve and findings", seconds(in_standby), redraw, 5)


def diagrams():
    redraw = one_redraw()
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


def large_mesh():
    def every_page():
        forget()
        result = solved("teleprotection", **mesh(9))
        return report_of(result).figures, findings(result), page(result, "Reliability"), page(result, "Importance")

    yield f"9 × 9 mesh with headline, findings, curve, importance and cut sets: {seconds(every_page):.3g} s"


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
        if theirs > LONG_RUN:
            yield within(f"{path.stem}, which takes SCRAM long, s as whole processes", process, theirs, 2)
            continue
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

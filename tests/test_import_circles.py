"""`lint-imports` finds circles between siblings. This also finds those through a package's own `__init__`."""

from graphlib import TopologicalSorter

import grimp


def test_the_modules_can_be_put_in_an_order_in_which_each_follows_all_that_it_imports():
    graph = grimp.build_graph("reliagui", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports) > 100

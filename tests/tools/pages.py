"""The pages of the tools, for a study that links to nothing."""

from reliagui.tools.evaluate import BaseCase
from reliagui.tools.what_matters import what_matters_blocks


def what_matters(study):
    return what_matters_blocks(BaseCase(study))

from reliagui.studies.draws import Judged, Sampler
from reliagui.studies.markov.analysis import MarkovResult


class MarkovSampler(Sampler[MarkovResult]):
    @property
    def judged(self) -> Judged:
        return Judged("mttf_h", higher_is_better=True)

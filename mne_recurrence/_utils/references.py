"""The References sections that several docstrings share, for ``fill_doc``."""

_WORKS = {
    "cabral": """
Cabral et al. (2017), Scientific Reports 7, 5135.""",
    "gorgolewski": """
Gorgolewski et al. (2017). BIDS apps: Improving ease of use, accessibility, and
reproducibility of neuroimaging data analysis methods. PLOS Computational
Biology, 13(3), e1005209.""",
    "guglielmo": """
Guglielmo, Wiltshire & Louwerse. Training machine learning models to detect group
differences in neurophysiological data using recurrence quantification analysis
based features.""",
    "heggli": """
Heggli et al. (2020). Transient brain networks underlying interpersonal strategies
during synchronized action. Social Cognitive and Affective Neuroscience, 16, 19-30.""",
    "marwan": """
Marwan, Romano, Thiel and Kurths (2007). Recurrence plots for the analysis of
complex systems. Physics Reports 438, 237-329.""",
    "scheurich_2019": """
Scheurich, Demos, Zamm, Mathias & Palmer (2019). Capturing intra- and inter-brain
dynamics with recurrence quantification analysis. Proceedings of the Annual
Meeting of the Cognitive Science Society, 41.""",
    "scheurich_2025": """
Scheurich, Bégel, Sahlas & Palmer (2025). Stability of neural oscillations supports
auditory-motor synchronization. European Journal of Neuroscience.""",
    "widmann": """
Widmann, Schröger & Maess (2015). Digital filter design for electrophysiological
data: a practical approach. Journal of Neuroscience Methods, 250, 34-46.""",
    "zyma": """
Zyma et al. (2019). Electroencephalograms during mental arithmetic task performance.
Data 4, 14.""",
}

REFERENCES = {name: f"References\n----------{work}" for name, work in _WORKS.items()}

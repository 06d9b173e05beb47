"""The places in Patat (2011): where the monuments stand, and the points that the paper gives."""

from ..site import Site

MAES_HOWE = Site(58.9966, -3.1882, name="Maes Howe")
BRODGAR = Site(59.00148, -3.22972, name="Ring of Brodgar")
STENNESS = Site(58.9941, -3.2082, name="Stones of Stenness")

# The paper gives heights for two of its points; they are taken as the height of the eye.
PAPER_MAES_HOWE = Site(58.9981, -3.1879, 0, ground_m=20, name="Maes Howe (paper's point)")
PAPER_BRODGAR = Site(59.0014, -3.2280, name="Ring of Brodgar (paper's point)")
AQUILEIA = Site(45.767, 13.367, name="Aquileia")
ARTEGNA = Site(46.2415, 13.1528, 0, ground_m=267, name="St Martin, Artegna")

WARD_HILL = {"Ward Hill": (58.90039, -3.34030)}  # its highest cell in OS Terrain 50
CHAMBER_WINDOW_DEG = (217.0, 223.0)  # sunlight reaches Maes Howe's back wall (the paper, Sect. 7)

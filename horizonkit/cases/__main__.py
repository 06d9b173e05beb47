"""Write the shipped horizons again: python -m horizonkit.cases TERRAIN [TERRAIN ...]"""

import argparse

from .shipped import FOLDER, regenerate

parser = argparse.ArgumentParser(prog="python -m horizonkit.cases", description=__doc__)
parser.add_argument("terrain", nargs="+", help="OS Terrain 50 for Orkney and the Highlands")
try:
    regenerate(parser.parse_args().terrain)
except (OSError, ValueError) as error:
    parser.exit(1, f"{error}\n")
print(f"Wrote the horizons in {FOLDER}.")

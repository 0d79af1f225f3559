"""A hook: runs a copy of model/ on one realization's conductivities, and prints the drawdown at each observed well."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

HEAD_AT_REST = 105.0
CONDUCTIVITIES = """BEGIN GRIDDATA
  ICELLTYPE
    CONSTANT 0
  K
    OPEN/CLOSE k.txt
  K22
    OPEN/CLOSE k22.txt
  K33
    OPEN/CLOSE k33.txt
END GRIDDATA
"""

folder = Path(sys.argv[1])
shutil.copytree("model", folder, dirs_exist_ok=True)
(folder / "site.npf").write_text(CONDUCTIVITIES)
subprocess.run(["mf6"], cwd=folder, check=True)
with (folder / "heads.csv").open() as table:
    heads = list(csv.DictReader(table))[-1]
print(json.dumps({well.lower(): HEAD_AT_REST - float(head) for well, head in heads.items() if well != "time"}))

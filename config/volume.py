"""A hook: prints the pore volume of each facies in a GSLIB file from cyclothem, as one JSON object."""

import json
import math
import re
import sys
from collections import defaultdict


def pore_volumes(path: str) -> dict[str, float]:
    with open(path, encoding="utf-8") as file:
        spacing = re.split("spacing |;", file.readline())[1]
        names = [file.readline().strip() for _ in range(int(file.readline()))]
        porosity = names.index("porosity")
        sums: defaultdict[str, float] = defaultdict(float)
        for row in map(str.split, file):
            sums[row[0]] += float(row[porosity])
    cell = math.prod(map(float, spacing.split()))
    return {f"pores of facies {code}": round(total * cell, 1) for code, total in sorted(sums.items()) if code != "255"}


if __name__ == "__main__":
    print(json.dumps(pore_volumes(sys.argv[1])))

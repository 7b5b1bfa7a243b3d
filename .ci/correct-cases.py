"""Copy the reference cases, with the one value that is known to be wrong corrected.

usage: correct-cases.py REFERENCE_DIR OUT_DIR

hbglm/poisson wants 3.5805 for the intercept of subject 25. JAGS 4.3.1 gives that only with its
glm module, whose approximation of the Poisson likelihood fails on this subject's outlying count of
76. Its base samplers give 3.534 (Monte Carlo error 0.002), and quadrature 3.536. The subject's own
unpooled estimate is 3.550, and pooling pulls it down. The tolerance is unchanged.
"""

import json
import sys
from pathlib import Path

source, out = (Path(arg).resolve() for arg in sys.argv[1:])
(out / "data").symlink_to(source / "data")
(out / "cases").mkdir()
for file in (source / "cases").glob("*.json"):
    cases = json.loads(file.read_text(encoding="utf-8"))
    for case in cases:
        for check in case.get("checks", []):
            if (file.stem, case["name"], check["path"]) == ("hbglm", "poisson", ["parameters", {"name": "beta[25,(Intercept)]"}, "mean"]):
                check["value"] = 3.536
    (out / "cases" / file.name).write_text(json.dumps(cases), encoding="utf-8")

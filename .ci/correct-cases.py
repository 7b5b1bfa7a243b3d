"""Copy the reference cases, with the values that are known to be wrong corrected.

usage: correct-cases.py REFERENCE_DIR OUT_DIR
"""

import json
import sys
from pathlib import Path

# Group, case, the check's path, and what it should be.
CORRECTIONS = [
    # The case wants 3.5805. JAGS 4.3.1 gives that only with its glm module, which approximates the
    # Poisson likelihood. Its base samplers give 3.534 (Monte Carlo error 0.002), and quadrature
    # 3.536. The subject's unpooled estimate is 3.550, and pooling pulls it down.
    ("hbglm", "poisson", ["parameters", {"name": "beta[25,(Intercept)]"}, "mean"], {"value": 3.536}),
    # The case wants 179 to 191 pairs, but no one-to-one match inside this caliper has more than 175:
    # its source, MatchIt 4.5.1, did not apply the caliper. Matching 4.10.8 finds 166.
    ("matching", "propensity-caliper", ["matched", "treated"], {"min": 160, "max": 172}),
]

source, out = (Path(arg).resolve() for arg in sys.argv[1:])
(out / "data").symlink_to(source / "data")
(out / "cases").mkdir()
for file in (source / "cases").glob("*.json"):
    cases = json.loads(file.read_text(encoding="utf-8"))
    for group, name, path, right in CORRECTIONS:
        for case in cases:
            for check in case.get("checks", []):
                if (file.stem, case["name"], check["path"]) == (group, name, path):
                    check.update(right)
    (out / "cases" / file.name).write_text(json.dumps(cases), encoding="utf-8")

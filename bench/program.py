"""Runs the Foldwise binary, and measures it."""

import json
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Spec = dict[str, object]
# A result is read as the JSON that the program printed. docs/api.md gives its fields.
Result = dict[str, Any]


@dataclass(frozen=True)
class Finished:
    """What a command printed, and what it cost."""

    output: str
    seconds: float
    peak_megabytes: float

    def result(self) -> Result:
        parsed: Result = json.loads(self.output)
        return parsed


def call(binary: Path, *args: object, stdin: str = "") -> Finished:
    """Runs one command, and ends the benchmark if it fails."""
    with tempfile.NamedTemporaryFile("r") as peak:
        # GNU time measures the memory, since a direct child would inherit this process's peak.
        command = ["/usr/bin/time", "-f", "%M", "-o", peak.name, str(binary.resolve()), *map(str, args)]
        start = time.perf_counter()
        done = subprocess.run(command, input=stdin, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
        if done.returncode:
            sys.exit(f"{binary} {args[0]} failed: {done.stderr.strip()[-300:]}")
        return Finished(done.stdout, seconds, int(peak.read()) / 1024)


def run(binary: Path, spec: Spec, data: Path, *flags: object, threads: int = 2) -> Finished:
    """Runs a spec on a file."""
    return call(binary, "run", "-", "--data", data, "--threads", threads, *flags, stdin=json.dumps(spec))

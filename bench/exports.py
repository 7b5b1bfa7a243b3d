#!/usr/bin/env python3
"""Checks that exported models give predict's answers in PostgreSQL, MariaDB, DuckDB and ONNX Runtime.

It exports every learner's kept model, and every workflow in cmd/webapp/testdata/export. Each database server is
started in a temporary directory, and listens only on a socket there. README.md says what to install.
"""

import argparse
import csv
import getpass
import io
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
KEPT = ROOT / "analytics/testdata/bundles"
WORKFLOWS = ROOT / "cmd/webapp/testdata/export"

Rows = list[dict[str, str]]
# An engine answers some rows with an exported model.
Engine = Callable[[bytes, Rows], Rows]


@dataclass(frozen=True)
class Case:
    bundle: Path
    model: str
    rows: Path


def read_rows(text: str) -> Rows:
    return list(csv.DictReader(io.StringIO(text)))


def is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False


def table_script(rows: Rows, mark: str, text_type: str, literal: Callable[[str], str]) -> str:
    """Gives the statements that make the table new_rows, with each row's position in the column place."""
    def column(name: str) -> str:
        numeric = all(is_number(row[name]) for row in rows if row[name])
        kind = "DATE" if name == "day" else "DOUBLE PRECISION" if numeric else text_type
        return f"{mark}{name.replace(mark, mark * 2)}{mark} {kind}"

    values = (f"({place}, {', '.join(literal(v) if v else 'NULL' for v in row.values())})"
              for place, row in enumerate(rows))
    return (f"DROP TABLE IF EXISTS new_rows; CREATE TABLE new_rows (place INTEGER, {', '.join(map(column, rows[0]))});"
            f"INSERT INTO new_rows VALUES {', '.join(values)};\n")


def standard_literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def in_order(rows: Rows) -> Rows:
    return sorted(rows, key=lambda row: int(row["place"]))


@contextmanager
def server(command: list[str], probe: list[str], user: str | None) -> Iterator[None]:
    process = subprocess.Popen(command, user=user, cwd="/", stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        while subprocess.run(probe, capture_output=True, check=False).returncode:
            if process.poll() is not None:
                sys.exit(f"{command[0]} did not start")
            time.sleep(0.3)
        yield
    finally:
        process.terminate()
        process.wait()


@contextmanager
def postgres(folder: Path) -> Iterator[Engine]:
    user = "nobody" if os.geteuid() == 0 else None  # the server refuses to run as root
    if user:
        shutil.chown(folder, user)
    data = str(folder / "data")
    subprocess.run(["initdb", "-D", data, "-U", "tester", "-E", "UTF8", "--no-sync"],
                   user=user, cwd="/", check=True, capture_output=True)
    client = ["psql", "-h", str(folder), "-U", "tester", "-d", "postgres", "-q", "--csv", "-v", "ON_ERROR_STOP=1"]

    def answer(query: bytes, rows: Rows) -> Rows:
        script = "SET client_min_messages = error;" + table_script(rows, '"', "TEXT", standard_literal) + query.decode()
        return in_order(read_rows(subprocess.check_output(client, input=script, text=True)))

    with server(["postgres", "-D", data, "-k", str(folder), "-h", "", "-c", "jit=off"], [*client, "-c", "SELECT 1"], user):
        yield answer


@contextmanager
def mariadb(folder: Path) -> Iterator[Engine]:
    socket = f"--socket={folder / 'socket'}"
    client = ["mariadb", "--no-defaults", socket, "--default-character-set=utf8mb4", "--batch", "--raw"]

    def answer(query: bytes, rows: Rows) -> Rows:
        table = table_script(rows, "`", "VARCHAR(100)", lambda text: standard_literal(text.replace("\\", "\\\\")))
        script = "CREATE DATABASE IF NOT EXISTS test CHARACTER SET utf8mb4; USE test;" + table + query.decode()
        header, *lines = (line.split("\t") for line in subprocess.check_output(client, input=script, text=True).splitlines())
        return in_order([{name: "" if v == "NULL" else v for name, v in zip(header, line)} for line in lines])

    command = ["mariadbd", "--no-defaults", f"--datadir={folder}", socket, "--skip-networking", "--skip-grant-tables",
               f"--user={getpass.getuser()}"]
    with server(command, [*client, "-e", "SELECT 1"], None):
        yield answer


@contextmanager
def duck(_: Path) -> Iterator[Engine]:
    import duckdb

    def answer(query: bytes, rows: Rows) -> Rows:
        found = connection.execute(table_script(rows, '"', "TEXT", standard_literal) + query.decode())
        names = [column[0] for column in found.description]
        return in_order([{name: "" if v is None else str(v) for name, v in zip(names, row)} for row in found.fetchall()])

    with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
        yield answer


@contextmanager
def onnx(_: Path) -> Iterator[Engine]:
    import numpy as np
    import onnxruntime

    def number(text: str) -> float:
        if not text or is_number(text):
            return float(text or "nan")
        return (date.fromisoformat(text) - date(1970, 1, 1)).days

    def answer(model: bytes, rows: Rows) -> Rows:
        session = onnxruntime.InferenceSession(model, providers=["CPUExecutionProvider"])
        inputs = {}
        for column in session.get_inputs():
            cells = [row[column.name] for row in rows]
            values = np.array(cells, object) if "string" in column.type else np.array(list(map(number, cells)), float)
            inputs[column.name] = values.reshape(-1, 1)
        outputs = dict(zip((column.name for column in session.get_outputs()), session.run(None, inputs)))
        return [{**row, **{name: str(v[i, 0]).replace("nan", "") for name, v in outputs.items()}}
                for i, row in enumerate(rows)]

    yield answer


ENGINES: dict[str, Callable[[Path], AbstractContextManager[Engine]]] = {
    "postgres": postgres, "mysql": mariadb, "duckdb": duck, "onnx": onnx}


def cases(binary: Path, folder: Path) -> Iterator[Case]:
    bundles = [(bundle, KEPT / "new.csv") for bundle in sorted(KEPT.glob("learners_*.zip"))]
    for spec in sorted(WORKFLOWS.glob("*.json")):
        bundle = folder / f"{spec.stem}.zip"
        subprocess.check_output([binary, "run", spec, "--data", WORKFLOWS / "train.csv", "--save", bundle])
        bundles.append((bundle, WORKFLOWS / "new.csv"))
    for bundle, rows in bundles:
        with zipfile.ZipFile(bundle) as archive:
            members = json.loads(archive.read("model/predictor.json"))["members"]
        yield from (Case(bundle, member["name"], rows) for member in members)


def difference(got: Rows, wanted: Rows, tolerance: float) -> str:
    if len(got) != len(wanted):
        return f"{len(got)} rows for {len(wanted)}"
    for place, (ours, theirs) in enumerate(zip(got, wanted)):
        for name in (name for name in theirs if name.startswith(("prediction", "prob_", "lower", "upper"))):
            a, b = ours[name], theirs[name]
            close = is_number(a) and is_number(b) and math.isclose(float(a), float(b), rel_tol=tolerance, abs_tol=tolerance)
            if a != b and not close:
                return f"{name} of row {place + 1} is {a!r}, and predict gives {b!r}"
    return ""


def check(binary: Path, name: str, answer: Engine, case: Case) -> str:
    """Gives "agreed", "refused" or what went wrong."""
    flags = ["--format", "onnx"] if name == "onnx" else ["--dialect", name, "--table", "new_rows"]
    exported = subprocess.run([binary, "export", case.bundle, "--model", case.model, *flags], capture_output=True, check=False)
    if b"cannot be exported" in exported.stderr:
        return "refused"
    wanted = subprocess.check_output([binary, "predict", case.bundle, case.rows, "--model", case.model, "--raw"], text=True)
    try:
        got = answer(exported.stdout, read_rows(case.rows.read_text()))
    except Exception as error:  # each engine has errors of its own
        return str(error)[:300]
    return difference(got, read_rows(wanted), 1e-4 if name == "onnx" else 1e-6) or "agreed"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("engines", nargs="*", metavar="ENGINE", help=", ".join(ENGINES))
    parser.add_argument("--every", type=int, default=1, metavar="N", help="try only every Nth of the learners' models")
    args = parser.parse_intermixed_args()
    binary, failed = args.binary.resolve(), 0
    with tempfile.TemporaryDirectory() as scratch:
        listed = [c for i, c in enumerate(cases(binary, Path(scratch))) if i % args.every == 0 or c.rows.parent != KEPT]
        for name in args.engines or ENGINES:
            with tempfile.TemporaryDirectory() as folder, ENGINES[name](Path(folder)) as answer:
                outcomes = [check(binary, name, answer, case) for case in listed]
            for case, outcome in zip(listed, outcomes):
                if outcome not in ("agreed", "refused"):
                    failed += 1
                    print(f"{name}: {case.model} of {case.bundle.stem}: {outcome}")
            print(f"{name}: {outcomes.count('agreed')} agreed and {outcomes.count('refused')} refused, of {len(listed)}", flush=True)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())

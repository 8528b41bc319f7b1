"""A campaign's folder. Each run is one atomic file, and results.csv is rebuilt from those."""

import hashlib
import json
import logging
import re
from pathlib import Path
from typing import Any

from ..io.files import check_writable, located, parse_json, read_text, write_json, write_text
from ..io.json_records import record, require_format
from ..io.outputs.route_list import csv_text
from ..model.errors import InputError, printable, shown
from .design import Trial

FORMAT, VERSION = "lrpspd-campaign", 1
COLUMNS = ("instance", "algorithm", "seed", "cost", "feasible", "seconds", "iterations", "status", "error", "file")
Row = dict[str, Any]


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.rows: dict[str, Row] = {}  # by file
        self.results_fault: InputError | None = None  # why results.csv is behind the runs, if it is

    def read_manifest(self) -> dict[str, Any]:
        path = self.folder / "campaign.json"
        with located(path):
            manifest = parse_json(read_text(path))
            require_format(manifest, FORMAT, VERSION)
            return record(manifest, "the file", ("settings", "instances", "variants"), None)

    def claim(self, settings: dict[str, Any], instances: dict[str, Any], variants: dict[str, Any]) -> None:
        """Makes the folder this campaign's. It may add instances, variants and seeds, but change nothing."""
        manifest: dict[str, Any] = {"settings": settings, "instances": instances, "variants": variants}
        if (self.folder / "campaign.json").exists():
            for part, stored in self.read_manifest().items():
                for key, before in stored.items() if part in manifest else ():
                    now = manifest[part].get(key, before)
                    # An instance that could not be read has no entry, and a newer release may add parameters.
                    if (
                        any(now.get(name) != value for name, value in before.items())
                        if part == "variants"
                        else now != before
                    ):
                        raise InputError(
                            f"{self.folder} holds results of another configuration: {shown(key)} in its {part} has "
                            "changed. Choose another folder"
                        )
                    manifest[part][key] = now
        elif (self.folder / "results.csv").exists() or any(self.folder.glob("runs/*.json")):
            raise InputError(f"{self.folder} holds results without their campaign.json. Choose another folder")
        with located(self.folder):
            (self.folder / "runs").mkdir(parents=True, exist_ok=True)
        check_writable(self.folder / "runs/run.json")
        write_json(self.folder / "campaign.json", {"format": FORMAT, "version": VERSION, **manifest})

    def load(self) -> None:
        """A damaged run file counts as missing."""
        for path in self.folder.glob("runs/[!.]*.json"):
            try:
                self._note(f"runs/{path.name}", json.loads(path.read_bytes()))
            except (ValueError, KeyError, TypeError):
                continue

    def is_done(self, trial: Trial) -> bool:
        return _file_of(trial) in self.rows and not self.rows[_file_of(trial)]["error"]

    def add(self, trial: Trial, document: dict[str, Any]) -> None:
        """`document` is a solution file's content, or has only an "error"."""
        document = document | {
            "trial": {"instance": trial.instance, "algorithm": trial.variant, "seed": trial.job.seed}
        }
        write_json(self.folder / _file_of(trial), document)
        self._note(_file_of(trial), document)

    def sorted_rows(self) -> list[Row]:
        return sorted(self.rows.values(), key=lambda row: (row["instance"], row["algorithm"], row["seed"]))

    def write_results(self) -> None:
        """The runs are safe in their own files, so a failure here is only a warning, and is not repeated."""
        rows = [[row[column] for column in COLUMNS] for row in self.sorted_rows()]
        try:
            write_text(self.folder / "results.csv", csv_text([COLUMNS, *rows]))
        except InputError as error:
            if not self.results_fault:
                warn_of_stale_file(error)
            self.results_fault = error
        else:
            self.results_fault = None

    def history(self, row: Row) -> list[tuple[float, float]]:
        return [
            (entry["seconds"], entry["cost"]) for entry in parse_json(read_text(self.folder / row["file"]))["history"]
        ]

    def _note(self, file: str, document: dict[str, Any]) -> None:
        run = {"status": "failed"} if "error" in document else document["run"]
        self.rows[file] = document["trial"] | {
            "cost": document["cost"] if document.get("routes") else None,
            "feasible": document.get("feasible", False),
            **{key: run.get(key) for key in ("seconds", "iterations", "status")},
            "error": document.get("error", ""),
            "file": file,
        }


def warn_of_stale_file(error: InputError) -> None:
    message = f"warning: {error} (the runs are kept, and the same command writes this file from them)"
    logging.getLogger("lrpspd_gpu").warning(printable(message))


def _file_of(trial: Trial) -> str:
    readable = re.sub(r"[^A-Za-z0-9=-]+", "_", f"{trial.instance[-50:]}_{trial.variant[:50]}").strip("_-")
    digest = hashlib.sha256(json.dumps([trial.instance, trial.variant]).encode()).hexdigest()[:10]
    return f"runs/{readable}_seed{trial.job.seed}_{digest}.json"

"""Run instances x algorithms x seeds, resumably, and write the tables."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..experiments.campaign import run_campaign
from ..experiments.design import Campaign
from ..experiments.report import summary_table, write_report
from ..model.errors import InputError, printable
from ..model.separation import RULES
from . import options as shared


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("config", nargs="?", metavar="FILE.toml", help="the campaign; options override it")
    parser.add_argument("--instances", nargs="+", metavar="NAME_OR_GLOB")
    parser.add_argument("--algorithms", nargs="+", metavar="A", help=shared.ALGORITHM_HELP)
    parser.add_argument("--seeds", type=int, metavar="N", help="run seeds 1 to N")
    parser.add_argument("--demands", choices=RULES, help="apply this demand rule to every instance")
    shared.add_limits(parser)
    shared.add_backend(parser, device=False)
    parser.set_defaults(backend=None)
    parser.add_argument("--workers", type=int, metavar="N", help="runs at a time (default: cores / threads)")
    parser.add_argument("--report-only", action="store_true", help="report on the runs that DIR has so far")
    parser.add_argument("-o", "--output", required=True, metavar="DIR")


def run(options: Namespace) -> int:
    rows = []
    if options.report_only:
        write_report(options.output)
    else:
        where = {"workers": options.workers, "scheduler": options.scheduler}
        rows = run_campaign(_campaign(options), options.output, progress=not options.quiet, **where)
    print(summary_table(options.output))
    failed = [row for row in rows if row["error"]]
    for row in failed[:20]:
        print(printable(f"Failed: {row['instance']}, {row['algorithm']}, seed {row['seed']}: {row['error']}"))
    if failed:
        print(f"Each failed run has its details in its file, such as {Path(options.output) / failed[0]['file']}")
    return shared.NO_PLAN if failed else shared.OK


def _campaign(options: Namespace) -> Campaign:
    if not options.config and not options.instances:
        raise InputError("name a TOML file, or give --instances")
    names = "instances", "algorithms", "seeds", "time_limit", "iterations", "backend", "threads", "demands"
    given: dict[str, Any] = {name: value for name in names if (value := getattr(options, name)) is not None}
    campaign = replace(Campaign.from_toml(options.config), **given) if options.config else Campaign(**given)
    values = shared.assignments(options.set)
    return replace(
        campaign, parameters={name: {**campaign.parameters.get(name, {}), **values} for name in campaign.algorithms}
    )

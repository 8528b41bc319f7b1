"""Make a seeded random instance: Prodhon-like of any size, or of one of Derbel et al.'s classes."""

from argparse import ArgumentParser, Namespace

from ..io.files import check_writable
from ..io.instance_json import write_instance
from ..model.errors import InputError
from ..model.generators import DERBEL_CLASSES, generate, generate_derbel
from .options import OK

_PRODHON = "customers", "depots", "clusters", "vehicle_capacity"
_DERBEL = "demand_ratio", "cost_ratio", "spread"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="FILE.json")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    group = parser.add_argument_group("Prodhon-like")
    group.add_argument("--customers", type=int, metavar="N", help="(default: 100)")
    group.add_argument("--depots", type=int, metavar="N", help="(default: 10)")
    group.add_argument("--clusters", type=int, metavar="N", help="(default: 1, spread evenly)")
    group.add_argument("--vehicle-capacity", type=float, metavar="Q", help="(default: 70)")
    group = parser.add_argument_group("Derbel et al.")
    group.add_argument("--class", dest="size_class", choices=list(DERBEL_CLASSES))
    group.add_argument(
        "--demand-ratio", type=float, metavar="R", help="demand over depot capacity: 0.3, 0.5 (default), 0.7"
    )
    group.add_argument(
        "--cost-ratio", type=float, metavar="R", help="opening cost over mean distance: 1.5, 3 (default), 9"
    )
    group.add_argument("--spread", type=float, metavar="R", help="of opening costs: 0.1 (default), 0.01")


def run(options: Namespace) -> int:
    check_writable(options.output, (".json",))
    prodhon, derbel = (
        {name: value for name in names if (value := getattr(options, name)) is not None}
        for names in (_PRODHON, _DERBEL)
    )
    if misplaced := (prodhon if options.size_class else derbel):
        relation = "does not go with" if options.size_class else "needs"
        raise InputError(f"--{next(iter(misplaced)).replace('_', '-')} {relation} --class")
    if options.size_class:
        instance = generate_derbel(options.size_class, seed=options.seed, **derbel)
    else:
        instance = generate(**({"customers": 100, "depots": 10} | prodhon), seed=options.seed)
    write_instance(instance, options.output)
    return OK

"""sectorwise list"""

from argparse import ArgumentParser, Namespace
from textwrap import fill
from typing import Any

from framework.cli.arguments import add_economy, add_json, load_economy
from framework.cli.features import described
from framework.cli.loading import find_economy, installed
from framework.cli.output import print_json, print_table
from framework.economy import Economy, equilibrium_of
from framework.errors import ModelError
from framework.report.outline import sectors_of
from framework.report.responses import labels, study_of


def configure(parser: ArgumentParser) -> None:
    add_economy(parser, "?")
    parser.add_argument(
        "--features", action="store_true", help="list the features that can be added, or those of ECONOMY"
    )
    add_json(parser)


def run(args: Namespace) -> None:
    if args.economy is None and (args.set or args.add or args.without):
        raise ModelError(f"{'--set' if args.set else '--add' if args.add else '--without'} needs an ECONOMY.")
    if args.features:
        return _list_features(args)
    if args.economy is None:
        titles = {name: _title(name) for name in sorted(installed())}
        return print_json(titles) if args.json else print_table(["economy", "title"], list(titles.items()))
    contents = _contents(load_economy(args))
    if args.json:
        return print_json(contents)
    for kind, entries in contents.items():
        if entries:
            rows = [[name, *entry.values()] for name, entry in entries.items()]
            print_table([kind.removesuffix("s"), *next(iter(entries.values()))], rows)
    return None


def _list_features(args: Namespace) -> None:
    features = described()
    if args.economy is not None:
        features = {name: features.get(name, {"brings": "", "options": {}}) for name in load_economy(args).features}
    if args.json:
        return print_json(features)
    for name, entry in features.items():
        options = ", ".join(f"{key}={value}" for key, value in entry["options"].items())
        print(
            f"{name}({options})", fill(entry["brings"], 100, initial_indent="    ", subsequent_indent="    "), sep="\n"
        )
    return None


def _title(name: str) -> str:
    """A broken package must not hide the others."""
    try:
        return study_of(find_economy(name)).title
    except ModelError as error:
        return f"(broken) {error}"


def _contents(economy: Economy) -> dict[str, dict[str, dict[str, Any]]]:
    """What can be named on the command line. It needs no steady state, so calibrated values are left out."""
    system, titles = equilibrium_of(economy).system, labels(economy)
    values = dict(
        zip((p.name for p in system.parameters), map(float, equilibrium_of(economy).model.values), strict=True)
    )
    return {
        "sectors": {b.key: {"class": b.title, "equations": len(b.equations)} for b in sectors_of(system.blocks)},
        "variables": {name: {"sector": system.owner[name], "label": titles[name]} for name in economy.variables},
        "shocks": {s.name: {"std": values[f"{s.name}.std"], "label": s.label} for s in system.shocks},
        "parameters": {
            p.name: {
                "value": None if p.name in system.calibrated else values[p.name],
                "set by": system.calibrated.get(p.name),
                "label": p.label,
            }
            for p in system.parameters
            if not p.hidden
        },
    }

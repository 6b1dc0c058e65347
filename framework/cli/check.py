"""sectorwise check"""

from argparse import ArgumentParser, Namespace

from framework.cli.arguments import add_economy, add_json, load_economy
from framework.cli.output import print_json
from framework.errors import ModelError, ParameterError, WiringError
from framework.report.text import printable


def configure(parser: ArgumentParser) -> None:
    add_economy(parser)
    add_json(parser)


def run(args: Namespace) -> None:
    try:
        check = load_economy(args).check()
    except (ParameterError, WiringError) as error:  # there is no economy to check, but a script still gets its JSON
        if args.json:
            print_json({"ok": False, "findings": [{"topic": "structure", "severity": "error", "text": str(error)}]})
        raise
    if args.json:
        print_json(check.to_dict())
    else:
        print(printable(check))
    if not check.ok:
        errors = dict.fromkeys(finding.topic for finding in check.findings if finding.severity == "error")
        raise ModelError(f"The check failed on: {', '.join(errors)}.")

"""`sectorwise match`: estimation by the method of moments."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from framework.cli import arguments
from framework.cli.loading import as_text
from framework.cli.observing import add_data, chosen_observables, read_tables
from framework.cli.output import print_frame, print_json
from framework.errors import ParameterError
from framework.estimation.matching.distance import WEIGHTINGS
from framework.estimation.matching.moments import ERRORS, METHODS

_COUNTS = {
    "lags": "of the Newey-West covariance (default: chosen from the data)",
    "multiple": "samples that smm simulates (default: 10)",
    "starts": "of the search (default: 1)",
    "seed": "(default: 0)",
}


def configure(parser: ArgumentParser) -> None:
    arguments.add_economy(parser)
    about = "a parameter to estimate, with bounds if need be, as in rho=0,0.99; may be repeated"
    parser.add_argument("--estimate", metavar="NAME[=A,B]", type=_range, action="append", required=True, help=about)
    about = "such as 'output*hours(-1)'; may be repeated (default: means, covariances and first autocovariances)"
    parser.add_argument("--moment", metavar="PRODUCT", type=as_text, action="append", help=about)
    parser.add_argument("--method", choices=METHODS, default="gmm", help="exact or simulated moments (default: gmm)")
    parser.add_argument("--weighting", choices=WEIGHTINGS, default="diagonal", help="(default: diagonal)")
    about = "the source of the moments' covariance (default: model)"
    parser.add_argument("--errors", choices=ERRORS, default="model", help=about)
    parser.add_argument("--order", type=int, choices=(1, 2, 3), default=1, help="of the solution (default: 1)")
    parser.add_argument("--uncentred", action="store_true", help="match products of levels, not of deviations")
    for name, about in _COUNTS.items():
        parser.add_argument(f"--{name}", metavar="N", type=int, help=about)
    arguments.add_hp(parser)
    arguments.add_json(parser)
    add_data(parser, required=True)


def run(args: Namespace) -> None:
    economy, names = arguments.load_economy(args), [name for name, _ in args.estimate]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ParameterError(f"--estimate gives {twice[0]} twice.")
    options = {
        name: x for name in (*_COUNTS, "method", "weighting", "order", "hp") if (x := vars(args)[name]) is not None
    }
    options |= {"observables": chosen_observables(args, economy), "centred": not args.uncentred, "errors": args.errors}
    match = economy.match_moments(read_tables(args), dict(args.estimate), args.moment, **options)
    if args.json:
        test = {name: getattr(match, name) for name in ("j_statistic", "degrees_of_freedom", "p_value", "notes")}
        print_json({"parameters": match.table.T, "moments": match.fit.T, **test})
        return
    print_frame(match.table)
    print_frame(match.fit)
    print(match.verdict)


def _range(text: str) -> tuple[str, tuple[float, float]]:
    if "=" not in text:
        return as_text(text).strip(), (-math.inf, math.inf)
    name, ends = arguments.settings(text)
    if len(ends) != 2:
        raise ArgumentTypeError(f"expected a name, or a name and two bounds such as rho=0,0.99, but got {text!r}")
    return name, (ends[0], ends[1])

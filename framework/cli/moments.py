"""sectorwise moments"""

from argparse import ArgumentParser, Namespace

from framework.cli import arguments
from framework.cli.output import print_frame, print_json


def configure(parser: ArgumentParser) -> None:
    arguments.add_economy(parser)
    arguments.add_hp(parser)
    parser.add_argument("--lags", metavar="N", type=int, default=5, help="of the autocorrelations (default: 5)")
    arguments.add_units(parser, "level")
    arguments.add_variables(parser, "the headline ones if there are any; with --json, all")
    arguments.add_order(parser)
    arguments.add_json(parser)


def run(args: Namespace) -> None:
    economy = arguments.load_economy(args)
    names, solution, hp = arguments.shown_variables(args, economy), economy.solve(args.order), args.hp
    mean, std = solution.mean()[names], solution.std(hp=hp, units=args.units)[names]
    autocorrelation = solution.autocorrelation(lags=args.lags, hp=hp).reindex(names)
    correlation = solution.correlation(hp=hp).reindex(index=names, columns=names)
    shares = economy.solve().variance_decomposition(hp=hp).reindex(names)  # shocks interact at second order
    if args.json:
        lagged = dict(zip(names, autocorrelation.to_numpy(), strict=True))
        ratios = {"autocorrelation": lagged, "correlation": correlation, "variance_decomposition": shares.T}
        return print_json({"mean": mean, "std": std, **ratios})
    table = mean.to_frame().assign(std=std, unit=list(map(solution._unit_names(args.units).get, names)))
    print_frame(table, "Theoretical moments" + (f", HP-filtered with weight {hp:g}" if hp else ""))
    print_frame(autocorrelation.round(4), "Autocorrelations by lag")
    print_frame(correlation.round(4), "Correlations")
    return print_frame(shares.round(2), "Shares of the first-order variance, in percent")

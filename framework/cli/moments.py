"""sectorwise moments"""

from argparse import ArgumentParser, Namespace

from framework.cli.arguments import add_economy, add_hp, add_json, add_order, add_units, add_variables, load_economy
from framework.cli.output import print_frame, print_json
from framework.report.responses import chosen, study_of


def configure(parser: ArgumentParser) -> None:
    add_economy(parser)
    add_hp(parser)
    parser.add_argument("--lags", metavar="N", type=int, default=5, help="of the autocorrelations (default: 5)")
    add_units(parser, "level")
    add_variables(parser, "the headline ones if there are any; with --json, all")
    add_order(parser)
    add_json(parser)


def run(args: Namespace) -> None:
    economy = load_economy(args)
    headline = [name for name in study_of(economy).headline if name in economy.variables and not args.json]
    names, solution, hp = (
        chosen(economy, args.variables, headline or economy.variables),
        economy.solve(args.order),
        args.hp,
    )
    mean, std = solution.mean()[names], solution.std(hp=hp, units=args.units)[names]
    autocorrelation = solution.autocorrelation(lags=args.lags, hp=hp).reindex(names)
    correlation = solution.correlation(hp=hp).reindex(index=names, columns=names)
    shares = solution.variance_decomposition(hp=hp).reindex(names)
    if args.json:
        lagged = dict(zip(names, autocorrelation.to_numpy(), strict=True))
        ratios = {"autocorrelation": lagged, "correlation": correlation, "variance_decomposition": shares.T}
        return print_json({"mean": mean, "std": std, **ratios})
    table = mean.to_frame().assign(std=std, unit=list(map(solution._unit_names(args.units).get, names)))
    print_frame(table, "Theoretical moments" + (f", HP-filtered with weight {hp:g}" if hp else ""))
    print_frame(autocorrelation.round(4), "Autocorrelations by lag")
    print_frame(correlation.round(4), "Correlations")
    return print_frame(shares.round(2), "Shares of the first-order variance, in percent")

"""sectorwise moments"""

from argparse import ArgumentParser, Namespace

from framework.cli import arguments
from framework.cli.output import print_frame, print_json
from framework.solution.piecewise.solution import PiecewiseSolution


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
    names, solution, hp = arguments.shown_variables(args, economy), arguments.solved(args, economy), args.hp
    mean, std = solution.mean()[names], solution.std(hp=hp, units=args.units)[names]
    autocorrelation = solution.autocorrelation(lags=args.lags, hp=hp).reindex(names)
    correlation = solution.correlation(hp=hp).reindex(index=names, columns=names)
    shares = solution._first_order().variance_decomposition(hp=hp).reindex(names)  # beyond it, shocks interact
    binding = solution.binding() if isinstance(solution, PiecewiseSolution) else None
    if args.json:
        lagged = dict(zip(names, autocorrelation.to_numpy(), strict=True))
        ratios = {"autocorrelation": lagged, "correlation": correlation, "variance_decomposition": shares.T}
        ratios |= {} if binding is None else {"binding": binding.mean()}
        return print_json({"mean": mean, "std": std, **ratios})
    table = mean.to_frame().assign(std=std, unit=list(map(solution._unit_names(args.units).get, names)))
    title = "Theoretical moments" if binding is None else f"Moments of {len(binding):,} simulated periods"
    print_frame(table, title + (f", HP-filtered with weight {hp:g}" if hp else ""))
    if binding is not None and binding.size:
        print_frame(100 * binding.mean().rename("percent"), "Share of periods in which each constraint binds")
    print_frame(autocorrelation.round(4), "Autocorrelations by lag")
    print_frame(correlation.round(4), "Correlations")
    return print_frame(shares.round(2), "Shares of the first-order variance, in percent")

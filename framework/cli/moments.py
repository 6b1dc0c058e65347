"""sectorwise moments"""

from argparse import ArgumentParser, Namespace

from framework.cli import arguments
from framework.cli.observing import add_data, chosen_observables, read_tables
from framework.cli.output import print_frame, print_json
from framework.economy import Economy
from framework.errors import ModelError
from framework.solution.piecewise.solution import PiecewiseSolution

_AGAINST = ("reference", "samples", "level", "seed")


def configure(parser: ArgumentParser) -> None:
    arguments.add_economy(parser)
    arguments.add_hp(parser)
    parser.add_argument("--lags", metavar="N", type=int, help="of autocorrelations (default: 5; with --data, 1)")
    arguments.add_units(parser, "level")
    arguments.add_variables(parser, "the headline ones if there are any; with --json, all")
    arguments.add_order(parser)
    arguments.add_json(parser)
    against = parser.add_argument_group("with --data, the model's moments stand beside the data's")
    against.add_argument("--reference", metavar="NAME", help="for ratios and correlations (default: output)")
    against.add_argument("--samples", metavar="N", type=int, help="simulated for the bands (default: 1000)")
    against.add_argument("--level", metavar="SHARE", type=float, help="of the samples within a band (default: 0.9)")
    against.add_argument("--seed", metavar="N", type=int, help="(default: 0)")
    add_data(parser, required=False)


def run(args: Namespace) -> None:
    economy = arguments.load_economy(args)
    if args.data:
        return _against_data(args, economy)
    if any(getattr(args, name) is not None for name in (*_AGAINST, "observe", "first", "last")):
        raise ModelError("--observe, --from, --to, --reference, --samples, --level and --seed need --data.")
    names, solution, hp = arguments.shown_variables(args, economy), arguments.solved(args, economy), args.hp
    mean, std = solution.mean()[names], solution.std(hp=hp, units=args.units)[names]
    autocorrelation = solution.autocorrelation(lags=5 if args.lags is None else args.lags, hp=hp).reindex(names)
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


def _against_data(args: Namespace, economy: Economy) -> None:
    if args.variables or args.units != "level" or args.occasionally_binding:
        raise ModelError(
            "With --data, --observe chooses the series and their units, and the solution is by perturbation. "
            "Leave out --variables, --units and --occasionally-binding."
        )
    options = {name: x for name in (*_AGAINST, "lags", "hp", "order") if (x := getattr(args, name)) is not None}
    table = economy.compare_moments(read_tables(args), observables=chosen_observables(args, economy), **options)
    reference, parts = table.attrs["reference"], {name: table.loc[name] for name in table.index.unique("statistic")}
    if args.json:
        print_json({"reference": reference} | parts)
        return
    titles = {"std": "Standard deviations", "relative_std": f"Standard deviations relative to that of {reference}"}
    titles["correlation"] = f"Correlations with {reference}"
    for name, part in parts.items():
        print_frame(part, titles.get(name) or f"Autocorrelations at lag {name.rpartition('_')[2]}")
    print(f"From lower to upper lie {args.level or 0.9:.0%} of the model's samples, filtered like the data.")

"""`sectorwise optimize`: the best coefficients of a rule, its determinacy map, or a frontier between two losses."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from framework.cli.arguments import add_economy, add_json, add_out, add_units, load_economy, settings
from framework.cli.loading import economy_name
from framework.cli.output import print_frame, print_json
from framework.economy import Economy
from framework.errors import DeterminacyError, ModelError
from framework.policy import Optimum, SquaredPath, Variances, Welfare
from framework.policy.determinacy import VERDICTS
from framework.policy.losses import Loss

if TYPE_CHECKING:
    from pandas import DataFrame

_POLICIES = "Commitment, discretion and simple rules"
_SIGNS = dict(zip(VERDICTS, ".ix#", strict=True))


def configure(parser: ArgumentParser) -> None:
    add_economy(parser)
    add = parser.add_argument
    about = "a coefficient and its bounds, such as phi_inflation=1.01,5; may be repeated"
    add("--over", metavar="NAME=LOW,HIGH", type=_bounds, action="append", default=[], help=about)
    aim = parser.add_mutually_exclusive_group().add_argument
    aim("--loss", metavar="A=W,B=W", type=_weights, help="minimise weighted variances, such as inflation,output=0.5")
    about = "maximise welfare; give weights by sector if there are several households"
    aim("--welfare", metavar="SECTOR=W,...", type=_weights, nargs="?", const={}, help=about)
    add("--unconditional", action="store_true", help="mean welfare, not that given the steady state")
    add("--shock", metavar="NAME", help="take the squared path, or welfare, after this shock")
    add("--size", metavar="X", type=float, help="of the shock, in its own units (default: one standard deviation)")
    add("--periods", metavar="N", type=int, help="of the squared path (default: all)")
    add("--discount", metavar="X", type=float, help="of the squared path (default: 1), or of the planners in --compare")
    add_units(parser, "percent")
    add("--against", metavar="A=W,B=W", type=_weights, help="also trace the frontier against this second loss")
    about = "set the rule beside commitment and discretion with this instrument; needs --loss and --discount"
    add("--compare", metavar="INSTRUMENT", action="append", help=about)
    add("--rule", metavar="KEY", action="append", help="that gives way in --compare (default: the instrument's owner)")
    add("--map", action="store_true", help="map determinacy over the two coefficients; needs no loss")
    add("--points", metavar="N", type=int, help="of the frontier (default: 12) or of each side of the map (31)")
    add("--starts", metavar="N", type=int, default=4, help="of the search (default: 4)")
    add("--seed", metavar="N", type=int, default=0, help="of the starts (default: 0)")
    add_json(parser)
    add_out(parser, "write optimize.html there, with its tables and figures")


def run(args: Namespace) -> None:
    bounds, from_file = dict(args.over), args.economy.lower().endswith(".mod")
    loss = _aim(args, needed=not from_file)
    if len(bounds) < len(args.over):
        raise ModelError("--over gives a coefficient twice.")
    economy = load_economy(args)
    if from_file and not (loss or args.map):
        loss = economy.sectors["file"]._loss or _aim(args, needed=True)  # that of its optim_weights
    points = {} if args.points is None else {"points": args.points}
    search = {"starts": args.starts, "seed": args.seed}
    plane = economy.determinacy_map(bounds, **points) if args.map else None
    best = frontier = policies = None
    if loss and bounds:
        best = economy.optimize(loss, bounds, **search)
        if args.against:
            frontier = economy.frontier(loss, _squares(args.against, args), bounds, **points, **search)
    if args.compare and isinstance(loss, Variances):
        planner = {"instrument": args.compare, "discount": args.discount, "rule": args.rule}
        policies = economy.compare_policies(loss, **planner)
        if best:
            policies.loc["best simple rule"] = best.economy.compare_policies(loss, **planner).loc["present rule"]
            policies = policies.iloc[[0, 1, 3, 2]]
    if args.out:
        _write(args, economy, best, frontier, plane, policies)
    if args.json:
        print_json(_summary(best, frontier, plane) | ({} if policies is None else {"policies": policies.T}))
        return
    if best:
        print_frame(best.table)
        print(best.verdict, *best.notes, sep="\n", end="\n\n")
    if policies is not None:
        print_frame(policies, _POLICIES)
    if frontier is not None:
        print_frame(frontier, "Frontier of {} (first) against {} (second)".format(*frontier.attrs["losses"]))
    if plane is not None:
        _print_map(plane)
    if args.out:
        print(f"Wrote {args.out / 'optimize.html'}")


def _aim(args: Namespace, *, needed: bool) -> Loss | None:
    """The loss, once it is clear that no option would be ignored."""
    aimed, squares = args.loss or args.welfare is not None, args.loss or args.against
    compares = args.compare and args.loss and args.discount is not None and not args.shock
    for option, given, needs, met in (
        ("optimize", True, "--over", args.over or (args.compare and not (args.map or args.against))),
        ("--compare", args.compare, "--loss and --discount, without --shock", compares),
        ("--rule", args.rule, "--compare", args.compare),
        ("optimize", needed, "--loss, --welfare or --map", aimed or args.map),
        ("--against", args.against, "--loss or --welfare", aimed),
        ("--shock", args.shock, "--loss or --welfare", aimed),
        ("--unconditional", args.unconditional, "--welfare", args.welfare is not None),
        ("--size", args.size is not None, "--shock", args.shock),
        ("--periods", args.periods is not None, "--shock and --loss", args.shock and squares),
        ("--discount", args.discount is not None, "--shock and --loss", (args.shock and squares) or compares),
        ("--points", args.points is not None, "--map or --against", args.map or args.against),
    ):
        if given and not met:
            raise ModelError(f"{option} needs {needs}.")
    if args.welfare is not None:
        return Welfare(args.welfare or None, conditional=not args.unconditional, shock=args.shock, size=args.size)
    return _squares(args.loss, args) if args.loss else None


def _squares(weights: dict[str, float], args: Namespace) -> Loss:
    if args.shock is None:
        return Variances(weights, units=args.units)
    discount = 1.0 if args.discount is None else args.discount
    return SquaredPath(weights, args.shock, size=args.size, discount=discount, periods=args.periods, units=args.units)


def _summary(best: Optimum | None, frontier: "DataFrame | None", plane: "DataFrame | None") -> dict[str, Any]:
    summary: dict[str, Any] = {}
    if best:
        fields = ("objective", "coefficients", "loss", "initial_loss", "on_bound", "on_edge", "notes")
        summary |= {name: getattr(best, name) for name in fields}
    if frontier is not None:
        summary["frontier"] = frontier.to_dict("list")
    if plane is not None:
        across, down = ({"name": axis.name, "values": axis.tolist()} for axis in (plane.columns, plane.index))
        summary["map"] = {"columns": across, "rows": down, "verdicts": plane.to_numpy().tolist()}
    return summary


def _print_map(plane: "DataFrame") -> None:
    print(f"{plane.index.name} (rows) against {plane.columns.name} ({plane.columns[0]:g} to {plane.columns[-1]:g})")
    for value, row in plane.iloc[::-1].iterrows():
        print(f"{value:10.4g}  {' '.join(_SIGNS[verdict] for verdict in row)}")
    print(" " * 12 + "   ".join(f"{sign} {verdict}" for verdict, sign in _SIGNS.items()), end="\n\n")


def _write(
    args: Namespace,
    economy: Economy,
    best: Optimum | None,
    frontier: "DataFrame | None",
    plane: "DataFrame | None",
    policies: "DataFrame | None",
) -> None:
    from framework.report.page import Page
    from framework.report.policy import determinacy_figure, frontier_figure

    page = Page(f"Policy design in {economy_name(args.economy)}", ", ".join(f"{k} = {x:g}" for k, x in args.set))
    if best:
        page.section("The optimal rule")
        page.text(best.verdict)
        if best.notes:
            page.note("About this optimum:", best.notes)
        page.table("optimal_rule", best.table, title="Coefficients")
        page.table("optimal_searches", best.searches, title="Where each start ended", folded=True)
        if args.shock and args.loss:
            page.figure("optimal_responses", _responses(args, economy, best), title=f"Responses to {args.shock}")
    if policies is not None:
        page.section(_POLICIES)
        caption = "The loss is unconditional. The discounted loss is per period, from the steady state."
        page.table("policies", policies, title="The loss under each policy", caption=caption)
    if frontier is not None:
        page.section("The frontier")
        page.figure("frontier", frontier_figure(frontier), title="Rules that no other beats on both losses")
        page.table("frontier", frontier, title="Their losses and coefficients")
    if plane is not None:
        page.section("Determinacy")
        marks = {"Optimal rule": tuple(best.coefficients)} if best else None
        page.figure("determinacy", determinacy_figure(plane, marks=marks), title="Where the solution is unique")
        page.csv("determinacy", plane.stack().rename("verdict"))
    page.write(args.out, "optimize.html")


def _responses(args: Namespace, economy: Economy, best: Optimum) -> Any:
    from framework.report.figures import overlay

    paths = {}
    for label, each in (("Optimal rule", best.economy), ("Present rule", economy)):
        with suppress(DeterminacyError):  # the present rule may have no unique solution
            paths[label] = each.solve().irf(args.shock, args.size, 20, args.units)[list(args.loss)]
    return overlay(paths, units=paths["Optimal rule"].attrs["units"])


def _bounds(text: str) -> tuple[str, tuple[float, ...]]:
    name, values = settings(text)
    if len(values) != 2:
        raise ArgumentTypeError(f"expected a name and two bounds, such as phi_inflation=1.01,5, but got {text!r}")
    return name, tuple(values)


def _weights(text: str) -> dict[str, float]:
    """`a,b=0.5` as weights by name."""
    terms = [settings(term if "=" in term else f"{term}=1") for term in text.split(",")]
    if len(dict(terms)) < len(terms):
        raise ArgumentTypeError(f"{text!r} gives a name twice")
    return {name: weight for name, (weight,) in terms}

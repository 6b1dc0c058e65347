"""sectorwise compare"""

from argparse import ArgumentParser, Namespace

from framework.cli import arguments
from framework.cli.loading import as_text, economy_name
from framework.cli.output import print_frame, print_json
from framework.economy import Economy, equilibrium_of
from framework.errors import ModelError
from framework.report import compare


def configure(parser: ArgumentParser) -> None:
    arguments.add_economy(parser, "+")
    about = "take each economy at each of these values of a parameter"
    parser.add_argument("--vary", metavar="NAME=X,Y", type=arguments.settings, help=about)
    arguments.add_response(parser, periods=20)
    arguments.add_units(parser, "percent")
    arguments.add_variables(parser, "the headline ones that they share")
    arguments.add_hp(parser)
    arguments.add_order(parser)
    arguments.add_out(parser, "also write comparison.html, with the responses overlaid, into this folder")
    arguments.add_json(parser)


def run(args: Namespace) -> None:
    economies = _economies(args)
    asked = ("size", "periods", "variables", "units", "hp", "order", "occasionally_binding")
    options = {name: getattr(args, name) for name in asked}
    comparison = compare(economies, args.shock, **options)
    page = args.out and comparison.write(args.out)
    moments = comparison.moments
    if args.json:
        responses = {
            shock: {label: frame.xs(label, axis=1, level="economy").to_dict("list") for label in economies}
            for shock, frame in comparison.responses.items()
        }
        return print_json({"responses": responses, "moments": {m: moments[m] for m in moments.columns.unique(0)}})
    for shock, frame in comparison.responses.items():
        print_frame(
            frame.apply(lambda path: path[path.abs().idxmax()]).unstack(sort=False).round(9),
            f"Largest response to {shock}",
        )
    for moment in moments.columns.unique(0):
        print_frame(moments[moment].round(9), moment.capitalize())
    return print(page or "--out DIR draws the responses.")


def _economies(args: Namespace) -> dict[str, Economy]:
    names = [as_text(economy_name(source)) for source in args.economy]
    if len(set(args.economy)) < len(names):
        raise ModelError("An economy is named twice. To compare values of a parameter, use --vary name=1,2.")
    labels = names if len(set(names)) == len(names) else args.economy
    economies = {label: arguments.load_economy(args, s) for label, s in zip(labels, args.economy, strict=True)}
    if args.vary is None:
        if len(economies) < 2:
            raise ModelError("Name a second economy, or give --vary name=1,2.")
        return economies
    name, values = args.vary
    for economy in economies.values():
        find = equilibrium_of(economy).system.parameter_index.find
        if find(name) in (find(other) for other, _ in args.set):
            raise ModelError(f"{name} is given by both --set and --vary.")
    return {
        f"{label}, " * (len(economies) > 1) + f"{name} = {value:.10g}": economy.with_parameters({name: value})
        for label, economy in economies.items()
        for value in values
    }

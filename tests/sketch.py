"""Sectors in a few lines, for tests that need many small models."""

from attrs import make_class

from framework import Declaration, Economy, Sector, given, parameter, shock, variable


def positive(guess=1.0, **options):
    return variable(guess=guess, positive=True, **options)


def sketch(owns, equations=None, *, reads="", shocks="", problem=None, payments=None, requires=None, **parameters):
    """A sector. `owns` is "x y" or maps names to guesses or declarations; methods are functions of the sector.

    `equations` may return a list, whose items are then labelled by the variables in order.
    """
    owns = dict.fromkeys(owns.split()) if isinstance(owns, str) else owns
    body = {name: x if isinstance(x, Declaration) else variable(guess=x) for name, x in owns.items()}
    body |= {name: given() for name in reads.split()} | {name: shock(std=0.01) for name in shocks.split()}

    def labelled(sector):
        found = equations(sector)
        return dict(zip(owns, found, strict=False)) if isinstance(found, list) else found

    methods = {"equations": equations and labelled, "problem": problem, "payments": payments, "requires": requires}
    body |= {name: method for name, method in methods.items() if method}
    fields = {name: parameter(x) if isinstance(x, int | float) else x for name, x in parameters.items()}
    return make_class("Sketch", fields, (Sector,), class_body=body, frozen=True)()


def model(*arguments, **options):
    """An economy of one such sector."""
    return Economy(model=sketch(*arguments, **options))

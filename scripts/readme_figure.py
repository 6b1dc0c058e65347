"""Draw the README's figure, docs/reserve-cut.svg: python scripts/readme_figure.py"""

from pathlib import Path

from matplotlib.figure import Figure

from assemblies import oil_banking
from framework.files import write_whole
from framework.report import compare
from framework.report.figures import rendered
from sectors import TaylorRule

FILE = Path(__file__).parent.parent / "docs" / "reserve-cut.svg"


def figure() -> Figure:
    """A cut of 10% in the reserve ratio, under three monetary rules."""
    economy = oil_banking()
    rules = {
        "Base growth with a penalty schedule": economy,
        "Strict base rule": economy.replace(monetary=economy.sectors["monetary"].strict()),
        "Taylor rule": economy.replace(monetary=TaylorRule(phi_inflation=1.5)),
    }
    variables = ["output", "inflation", "interbank_rate"]
    return compare(rules, "e_reserve_ratio", size=-0.1, periods=12, variables=variables).plot()


if __name__ == "__main__":
    print(write_whole(FILE, rendered(figure(), "svg")))

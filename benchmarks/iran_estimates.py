"""Estimate fiscal_monetary or open_oil on World Bank series for Iran, and print the table of docs/iran-estimates.md.

    python benchmarks/iran_estimates.py ECONOMY DATA.csv FOLDER [--sampler smc]

A run that was interrupted continues in FOLDER.
"""

import argparse
from pathlib import Path

import assemblies
from framework.data import read_table

YEARS = {"fiscal_monetary": ("1978", "2015"), "open_oil": ("1974", "2016")}  # the papers'

# The posterior estimates as the papers print them.
PRINTED = {
    "fiscal_monetary": {
        "sigma": 1.4846,
        "inv_frisch": 2.8933,
        "money_curvature": 2.3964,
        "beta": 0.8987,
        "alpha": 0.425,
        "phi_inflation": -1.413,
        "phi_output": -2.298,
        "price_cost": 4.26,
        "elasticity": 4.329,
        "oil_budget_share": 0.05,
        "rho_spending": 0.583,
        "rho_money": 0.796,
        "rho_productivity": 0.892,
        "rho_oil": 0.265,
        "e_spending.std": 0.0615,
        "e_oil.std": 0.317,
        "e_productivity.std": 0.0615,
        "e_money.std": 0.337,
    },
    "open_oil": {
        "beta": 0.762,
        "xi_wage": 0.5339,
        "iota_home": 0.4788,
        "eta_x": 3.5169,
        "xi_export": 0.2515,
        "tau_vat": 0.4766,
        "rho_npl": 0.7181,
        "k1": 2.0064,
        "eta_c": 1.0783,
        "imports_to_gdp": 0.2693,
        "tax_to_spending": 0.4817,
        "gc_to_gdp": 0.2042,
    },
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("economy", choices=YEARS)
    parser.add_argument("data", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sampler")
    arguments = parser.parse_args()

    data = read_table(arguments.data).loc[slice(*YEARS[arguments.economy])]
    economy = getattr(assemblies, arguments.economy)()
    posterior = economy.estimate(data, sampler=arguments.sampler, out=arguments.folder)
    if arguments.sampler == "mode":
        print(posterior)
        return

    print("| Parameter | Prior (mean, sd) | Paper | Our mean | 90% interval | R-hat |", "| --- " * 6 + "|", sep="\n")
    for name, row in posterior.summary().iterrows():
        prior = f"{row.prior} ({row.prior_mean:g}, {row.prior_std:g})".replace("inf)", "∞)")
        ours = f"{row['mean']:.3f} | {row.lower:.3f} to {row.upper:.3f} | {row.r_hat:.3f}"
        print(f"| `{name}` | {prior} | {PRINTED[arguments.economy].get(name, '')} | {ours} |")
    print(posterior.peaks.to_string())
    print(posterior.convergence().verdict, *posterior.notes, sep="\n")
    print(f"Log data density {posterior.log_data_density}, with errors {posterior.log_data_density_error}")
    print(f"Acceptance {posterior.acceptance:.0%}")
    print(posterior.fit())


if __name__ == "__main__":
    main()

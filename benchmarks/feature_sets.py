"""Random sets of two to four features on the seven original economies, and the time that adding three takes.

python -m benchmarks.feature_sets [--sets 150] [--seed 0] [FEATURE ...]
"""

import argparse
import random
import time
import warnings

import assemblies
from framework import ModelError, ModelWarning
from tests.assemblies.translation import shipped
from tests.features.hosts import BANKS, FEATURES, HOSTS, assert_sound, lacking, made


def verdict(host, names):
    """Either sound as the tests judge it, or slack if a response also carries a limit past its kink, or the fault."""
    try:
        economy = assert_sound(lambda: shipped(host).add(*made(*names)))
    except (ModelError, ModelWarning, AssertionError) as error:
        return f"{type(error).__name__}: {str(error).splitlines()[0]}"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ModelWarning)
        for shock in economy.shocks:
            economy.solve().irf(shock)
    return "slack" if caught else "sound"


def seconds(names):
    times = []
    for _ in range(5):
        start = time.process_time()
        assemblies.oil_banking().add(*made(*names)).solve()
        times.append(time.process_time() - start)
    return min(times)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("features", nargs="*", default=FEATURES)
    parser.add_argument("--sets", type=int, default=150)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    draw, verdicts = random.Random(options.seed), []
    offered = {host: [name for name in lacking(host) if name in options.features] for host in HOSTS}
    while len(verdicts) < options.sets:
        host = draw.choice(HOSTS)
        names = draw.sample(offered[host], draw.randint(2, 4))
        if not set(names) >= BANKS:
            verdicts.append(found := verdict(host, names))
            if found != "sound":
                print(f"{host} + {', '.join(names)}: {found}", flush=True)
    print(f"{verdicts.count('sound')} sound and {verdicts.count('slack')} slack of {len(verdicts)}")
    alone = seconds([])
    ratios = sorted(seconds(draw.sample(offered["oil_banking"], 3)) / alone for _ in range(7))
    print(f"Three features on oil_banking take {ratios[0]:.2f} to {ratios[-1]:.2f} times as long as none.")


if __name__ == "__main__":
    main()

"""Adding up payments."""

from framework import Scalar

Flows = dict[str, Scalar]  # amounts by market, in consumption goods


def combined(*flows: Flows) -> Flows:
    """The sum of several flows, market by market."""
    total: Flows = {}
    for each in flows:
        for market, amount in each.items():
            total[market] = total.get(market, 0) + amount
    return total


def paid(outlays: Flows) -> Flows:
    """Outlays as negative receipts."""
    return {market: -amount for market, amount in outlays.items()}


def with_dividends(*flows: Flows) -> Flows:
    """The payments of a business that hands whatever is left to its owners."""
    total = combined(*flows)
    return combined(total, {"dividends": -sum(total.values())})

import json
import pickle
import re
import warnings

import pytest

import assemblies
from framework import DeterminacyError, Economy, Eq, ModelError, ModelWarning, SteadyStateError, variable
from framework.solution import equilibrium
from framework.solution.diagnosis import repair
from sectors import AR1
from tests.economy.gallery import GALLERY, a_passive_rule_beside_a_slower_process, spending_exceeds_income
from tests.growth import growth
from tests.sketch import model, sketch
from tests.support import PAPERS

ERRORS = {"steady state": SteadyStateError, "determinacy": DeterminacyError}


@pytest.mark.filterwarnings("ignore::framework.ModelWarning")
@pytest.mark.parametrize("name", GALLERY)
def test_the_message_names_the_true_cause(name):
    build, topic, severity, words = GALLERY[name]
    economy = build()
    check = economy.check()
    text = next(f.text for f in check.findings if (f.topic, f.severity) == (topic, severity))
    assert [word for word in words if word not in text] == [], text
    assert check.ok == (severity != "error") and text in str(check)
    assert "could go no further" not in text and not re.search(r"\bnan\b|<\d+: ", text)
    if topic in ERRORS:
        with pytest.raises(ERRORS[topic]) as caught:
            economy.solve()
        assert len(economy.variables) > 40 or str(caught.value) == text
    for parameter, value in re.findall(r"([\w.]+) from \S+ to (-?[\d.e-]*\d)", text):
        assert economy.with_parameters({parameter: float(value)}).solve().roots.max(initial=0) < 1
    for parameter, value in re.findall(r"(?:cause is|target) '?([\w.]+).*as far as (\S+)\.", text):
        assert economy.with_parameters({parameter: float(value)}).steady_state().notna().all()


@pytest.mark.parametrize("name", [*PAPERS, "rbc", "new_keynesian"])
def test_shipped_economies_pass_without_a_warning(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error", ModelWarning)
        economy = getattr(assemblies, name)()
        economy.hold_calibration(reference_levels=True).steady_state()
    check = economy.check()
    assert check and {finding.severity for finding in check.findings} == {"ok"}, check


def test_the_repair_is_at_the_edge_that_theory_gives():
    """The Taylor principle: κ (φπ - 1) + (1 - β) φy > 0."""

    def equations(s):
        return [Eq(s.x, s.x[1] - (s.phi * s.p + 0.5 * s.x - s.p[1])), Eq(s.p, 0.9 * s.p[1] + 0.2 * s.x)]

    found = re.search(r"phi from 0.3 to (\S+)\.", str(model("x p", equations, phi=0.3).check()))
    assert 0.75 < float(found[1]) <= 0.752


def test_nothing_is_diagnosed_until_the_message_is_read(monkeypatch):
    calls = []
    for name in ("_no_steady_state", "_no_unique_solution"):
        monkeypatch.setattr(equilibrium, name, lambda *arguments: calls.append(1) or ["diagnosed"])
    for economy in (a_passive_rule_beside_a_slower_process(), spending_exceeds_income()):
        calls.clear()
        with pytest.raises(ModelError) as caught:
            economy.solve()
        assert not calls
        assert (str(caught.value), str(caught.value), len(calls)) == ("diagnosed", "diagnosed", 1)


def test_a_likelihood_diagnoses_nothing(monkeypatch):
    economy = model("x", lambda s: [Eq(s.x, s.rho * s.x[-1] + s.e)], shocks="e", rho=0.5)
    likelihood = economy.likelihood(economy.solve().simulate(20), ["rho"])
    monkeypatch.setattr(repair.Search, "__init__", lambda *arguments: pytest.fail("It searched for a repair."))
    assert likelihood([1.5]) == -float("inf")


def test_the_search_for_a_repair_stops_at_its_count(monkeypatch):
    moves, move = [], repair.move_steady_state
    monkeypatch.setattr(repair, "move_steady_state", lambda *a, **k: moves.append(1) or move(*a, **k))
    monkeypatch.setattr(repair, "MAX_TRIALS", 30)
    economy = Economy(
        **{f"x{n}": AR1(f"x{n}") for n in range(40)}, fiscal=sketch("b", lambda s: [Eq(s.b, s.r * s.b[-1])], r=1.1)
    )
    assert "among those tried that restores uniqueness, verified by solving: fiscal.r" in str(economy.check())
    assert len(moves) <= 30


def test_an_error_keeps_its_text_in_another_process():
    with pytest.raises(DeterminacyError) as caught:
        a_passive_rule_beside_a_slower_process().solve()
    copy = pickle.loads(pickle.dumps(caught.value))
    assert type(copy) is type(caught.value) and "nk.phi from" in copy.args[0] == str(caught.value)
    assert "nk.phi from" in repr(caught.value)


def test_a_helper_goes_by_the_users_name():
    text = str(model("x", lambda s: [Eq(s.x, 1.3 * s.x[-4] + s.e[-2])], shocks="e").check())
    assert "belongs to x (model)," in text and "<" not in text


def test_a_stock_that_is_never_lagged_draws_a_warning_at_the_users_line():
    with pytest.warns(ModelWarning, match="The stock 'debt' of 'a' never appears with a lag") as caught:
        economy = Economy(a=sketch({"debt": variable(stock=True)}, lambda s: [Eq(s.debt, 1)]))
    assert caught[0].filename == __file__
    assert economy.check().ok and "never appears with a lag" in str(economy.check())


def test_a_check_as_json_and_as_html():
    check = growth(odd=AR1("<b>x</b>", rho=1)).check()
    assert json.loads(json.dumps(check.to_dict()))["findings"][0].keys() == {"topic", "severity", "text"}
    assert "&lt;b&gt;x" in check._repr_html_() and "<b>" not in check._repr_html_()

"""Programs that are written against one release must work with every later one."""

import importlib
import re
from pathlib import Path

import pytest

from denox.generator.pricing.levels import DEFAULT_MEMORY_MB
from tests.release.surface import MODULES, facts, promised, signature

ROOT = Path(__file__).parents[2]


def test_nothing_that_was_promised_is_gone_or_changed():
    assert sorted(promised() - facts()) == []


def test_everything_public_is_on_record():
    assert sorted(facts() - promised()) == [], "if it is meant: python -m tests.release.surface"


@pytest.mark.parametrize(
    ("later", "is_kept"),
    [
        (lambda fleet, gap=0, seed=0, *, trace=False: None, True),
        (lambda fleet, seed=0, gap=0: None, False),
        (lambda fleet, gap=1: None, False),
        (lambda fleet, *, gap=0: None, False),
        (lambda fleet, gap=0, *, seed: None, False),
        (lambda plants, gap=0: None, False),
    ],
)
def test_a_signature_may_only_gain_optional_parameters(later, is_kept):
    first = set(signature("solve", lambda fleet, gap=0: None))
    assert (first <= set(signature("solve", later))) == is_kept


@pytest.mark.parametrize(
    ("flag", "field"),
    [
        ("solve --gap", "solve SolveOptions.gap"),
        ("solve --method", "solve SolveOptions.method"),
        ("solve --solver", "solve SolverOptions.solver"),
        ("pareto --points", "trade_offs ParetoRequest.points"),
        ("risk --samples", "risk RiskRequest.samples"),
        ("risk --seed", "risk RiskRequest.seed"),
    ],
)
def test_a_flag_has_the_default_of_the_field_that_it_fills(flag, field):
    defaults = dict(fact.split(" defaults to ") for fact in promised() if " defaults to " in fact)
    of_field = defaults[f"proto {field}"].replace(",", "").rpartition("_")[2].lower()
    assert defaults[f"command denox {flag}"] == of_field


def test_the_help_states_the_generators_own_allowance():
    fact = f"command denox serve generator --search-memory defaults to {DEFAULT_MEMORY_MB}"
    assert fact in promised()


@pytest.mark.parametrize("module", MODULES)
def test_the_python_page_names_every_export(module):
    words = set(re.findall(r"\w+", (ROOT / "docs/reference/python.md").read_text()))
    assert set(importlib.import_module(module).__all__) - words == set()

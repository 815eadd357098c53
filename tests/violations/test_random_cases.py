"""The suspects and the tolerant answers, against an oracle that tries every subset of the facts."""

import pytest

from omqx.conformance.cells import Settings
from omqx.conformance.judge import FAILED
from omqx.conformance.violations import run_dirty


@pytest.mark.parametrize("theme", ["shoi", "witness", "counting", "value"])
def test_random_cases_agree_with_the_oracle(theme):
    outcomes = [outcome for number in range(4) for outcome in run_dirty(0, number, Settings(themes=(theme,)))]
    assert [outcome for outcome in outcomes if outcome.status == FAILED] == []
    assert sum(outcome.exact and outcome.complete for outcome in outcomes) >= 0.7 * len(outcomes)

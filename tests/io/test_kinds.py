"""Many files of each kind that tempts a reader: right at once, or right by following the advice."""

import pytest

import ranklib as rl
from tests.io.made_up import CASES
from tests.io.test_faults import is_right, readings


@pytest.mark.parametrize("name", CASES)
def test_a_file_is_read_rightly_or_the_advice_leads_to_it(name, tmp_path):
    case, path = CASES[name], tmp_path / "survey.csv"
    path.write_text(case.text(), "utf-8", newline="")
    if case.asks:  # if it does not ask after all, its answer is the only reading
        assert any(is_right(data, *case.truth) for data in readings(path, case.options))
    else:
        assert is_right(rl.read_rankings(path, **case.options), *case.truth)

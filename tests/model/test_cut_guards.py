"""An exported model must switch off the same cuts that --include leaves out."""

import pytest

from mpscp_mzn.model.choices import CUTS, UNSAFE_TO_EDIT, choose_model
from mpscp_mzn.model.render import render_model


def guards_in_a_model_with(cuts):
    return render_model(choose_model("paper", cuts, "paper"), "portable").count("where unedited")


@pytest.mark.parametrize("number", [cut.number for cut in CUTS])
def test_only_the_unsafe_cuts_end_with_an_edit(number):
    is_guarded = guards_in_a_model_with([number]) > guards_in_a_model_with("none")
    assert is_guarded == (number in UNSAFE_TO_EDIT)

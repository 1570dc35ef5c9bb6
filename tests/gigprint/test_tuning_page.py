import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SECTIONS = re.findall(
    r"^## `(.+?)`(.*?)(?=^## |\Z)", (ROOT / "docs/tuning.md").read_text("utf-8"), re.M | re.S
)


def test_the_page_has_its_sections():
    assert "core/matching/decision.py" in dict(SECTIONS)


@pytest.mark.parametrize("module", dict(SECTIONS))
def test_the_page_lists_exactly_the_constants_of_each_module(module):
    assigned = re.findall(r"^([A-Z_, ]+) = ", (ROOT / module).read_text("utf-8"), re.M)
    assert set(re.findall(r"`([A-Z_]+)`", dict(SECTIONS)[module])) == set(", ".join(assigned).split(", "))

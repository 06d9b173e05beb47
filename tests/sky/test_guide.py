import doctest

from support import ROOT


def test_the_examples_in_the_guide_run_as_printed():
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    result = doctest.testfile(
        str(ROOT / "docs" / "sky.md"), False, optionflags=flags, encoding="utf-8"
    )
    assert result.attempted and not result.failed

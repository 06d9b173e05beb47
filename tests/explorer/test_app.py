import pytest

from horizonkit.commands import main


@pytest.mark.parametrize(
    ("options", "cause"),
    [(["--dem", "nowhere.tif"], "nowhere.tif"), (["--port", "70000"], "--port")],
)
def test_a_bad_option_is_refused_before_a_server_starts(capsys, options, cause):
    assert main(["app", "--no-browser", *options]) == 1
    assert cause in capsys.readouterr().err

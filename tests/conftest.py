import ipaddress
import os
import socket
import sys

import pytest
from hypothesis import settings
from support import shared

import horizonkit as hk

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")
os.environ["MPLBACKEND"] = "Agg"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and slow other workers


@pytest.fixture(autouse=True, scope="session")
def _own_environment(tmp_path_factory):
    """Keep the user's terrain, cache and network out of every test and subprocess."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("HORIZONKIT_DEM", raising=False)
        patch.setenv("HORIZONKIT_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("HORIZONKIT_OFFLINE", "1")
        yield


@pytest.fixture(autouse=True)
def _loopback_only(request, monkeypatch):
    if request.node.get_closest_marker("live"):
        return
    look_up = socket.getaddrinfo

    def guarded(host, *args, **kwargs):
        if host not in (None, "", "localhost"):
            try:
                local = ipaddress.ip_address(host).is_loopback
            except ValueError:
                local = False
            if not local:
                pytest.fail(f"A test tried to reach {host}.")
        return look_up(host, *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


def pytest_collection_modifyitems(config, items):
    """Live tests are left out unless asked for, so that they never count as skips."""
    if os.environ.get("HORIZONKIT_LIVE_TESTS") != "1":
        live = [item for item in items if item.get_closest_marker("live")]
        config.hook.pytest_deselected(items=live)
        items[:] = [item for item in items if item not in live]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _no_skips_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _no_skips_in_ci((yield))


def _no_skips_in_ci(report):
    if report.skipped and os.environ.get("HORIZONKIT_REQUIRE_ALL") == "1":
        report.outcome, report.longrepr = "failed", f"A skip is a failure in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def orkney():
    return hk.open_dem(shared("terrain50/orkney"))


@pytest.fixture(scope="session")
def maes_howe(orkney):
    """The horizon from the cairn itself, in standard air."""
    site = hk.Site(58.9966, -3.1882, name="Maes Howe")
    return hk.compute_horizon(orkney, site, warn=False)

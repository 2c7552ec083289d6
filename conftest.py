"""Keeps every test, the examples in docstrings included, away from the user's cache and servers."""

import pytest

# Only QGIS's Python can import these.
collect_ignore = ["roadskel/qgis/plugin", "tests/qgis/inside_qgis.py"]


@pytest.fixture(autouse=True, scope="session")
def _isolated(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROADSKEL_CACHE", str(tmp_path_factory.mktemp("cache")))
        # Without an address of its own, a download is refused before it connects to anything.
        patch.setenv("ROADSKEL_OVERPASS_URL", "tests-must-name-their-own-server")
        patch.setenv("ROADSKEL_NOMINATIM_URL", "tests-must-name-their-own-server")
        yield

import pytest

from exact_round.oracle.runner import effort


@pytest.fixture(autouse=True)
def small_instances_only(request, monkeypatch):
    """Large instances add seconds to every pass, so a test has them only if it gives a size or is marked `large`."""
    if not request.node.get_closest_marker("large"):
        monkeypatch.setattr(effort, "DEFAULT_SIZE", 0)

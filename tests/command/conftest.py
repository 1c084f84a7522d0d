import pytest

pytest.register_assert_rewrite("harness")

from harness import BUILD, COMMAND, summary  # noqa: E402


@pytest.fixture(params=["cpu", "cuda"])
def device(request):
    """A real GPU if there is one, and otherwise the simulator."""
    if request.param == "cpu" or summary("devices")["devices"][1]["usable"]:
        return request.param
    if not (BUILD / "gpusim").exists():
        pytest.skip(f"{COMMAND} was built without CUDA")
    return "simulator"

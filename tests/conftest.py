from contextlib import closing

import matplotlib
import pytest
from hypothesis import settings
from warm_servers import Servers

from lecturekit.classroom.running import launchers, pool

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")


@pytest.fixture(scope="session")
def servers():
    with closing(Servers()) as kept:
        yield kept


@pytest.fixture(scope="module")
def warm_servers(servers):
    """For modules that run commands, and do not test how processes start and end."""
    with pytest.MonkeyPatch.context() as patch:
        if launchers.CAN_FORK:
            patch.setattr(pool, "new_launcher", servers.new_launcher)
        yield

import gc
import os
import signal

import pytest
from hypothesis import HealthCheck, Phase, settings

from passo_host.build import cache
from tests import ROOT
from tests.lathe import Lathe

_common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile(
    "quick", derandomize=True, max_examples=40, phases=[Phase.explicit, Phase.generate], **_common
)
settings.register_profile("soak", max_examples=2000, **_common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

os.environ.setdefault(cache.FOLDER_VARIABLE, str(ROOT / ".build_cache"))
# A job in the background ignores Ctrl-C, and so would the commands that the tests send it to.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    gc.freeze()  # or each collection that the firmware asks for would go through all of pytest


@pytest.fixture
def lathe():
    return Lathe()

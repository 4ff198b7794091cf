import os

import pytest
from hypothesis import HealthCheck, Phase, settings

from tests.lathe import Lathe

_common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile(
    "quick", derandomize=True, max_examples=40, phases=[Phase.explicit, Phase.generate], **_common
)
settings.register_profile("soak", max_examples=2000, **_common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture
def lathe():
    return Lathe()

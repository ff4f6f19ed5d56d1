import pytest
from c_models import compile_library


@pytest.fixture(scope="session")
def model_library(tmp_path_factory):
    return compile_library(tmp_path_factory.mktemp("library"))

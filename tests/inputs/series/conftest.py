import pytest

from tests.inputs.series.files import Files


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)

import pytest

from tests.series.files import Files


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)

import pytest

from wnstudio.files.spreadsheets import read_spreadsheet
from wnstudio.project.problems import InputError


@pytest.fixture
def read(tmp_path):
    """Imports a table that is given as text or bytes."""

    def read(content):
        path = tmp_path / "survey.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_spreadsheet(path)

    return read


@pytest.fixture
def faults(read):
    def faults(content):
        with pytest.raises(InputError) as caught:
            read(content)
        return [str(problem) for problem in caught.value.problems]

    return faults

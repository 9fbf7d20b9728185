import pytest

from fitkit.data.load import load


@pytest.fixture
def read(tmp_path):
    """Load a file with the given text or bytes."""

    def read(content, **options):
        path = tmp_path / "rig.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load(path, **options)

    return read

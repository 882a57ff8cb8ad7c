import pytest

from ftroute import load_topology


@pytest.fixture
def load(tmp_path):
    """Load text or bytes from a file whose name, by default, says nothing of its format."""

    def load(content, name="network", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_topology(path, **options)

    return load

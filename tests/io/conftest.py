import pytest


@pytest.fixture
def write(tmp_path):
    def write(content, encoding="utf-8"):
        (tmp_path / "t.csv").write_bytes(
            content.encode(encoding) if isinstance(content, str) else content
        )
        return tmp_path / "t.csv"

    return write

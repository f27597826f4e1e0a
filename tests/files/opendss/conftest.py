import pytest


@pytest.fixture
def script(tmp_path):
    def write(content, name="main.dss"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write

import pytest

from vrpwh_meta import read


@pytest.fixture
def table(tmp_path):
    def load(content, reader=read, **options):
        path = tmp_path / "route.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return reader(path, **options)

    return load

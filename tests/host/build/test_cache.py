import pytest

from passo_host.build import cache


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(cache.FOLDER_VARIABLE, str(tmp_path))
    return tmp_path


def test_a_build_is_made_once_and_again_for_other_inputs(folder):
    assert cache.cached("one", lambda: {"passo/a.mpy": b"1"}) == {"passo/a.mpy": b"1"}
    assert cache.cached("one", pytest.fail) == {"passo/a.mpy": b"1"}
    assert cache.cached("two", lambda: {"passo/a.mpy": b"2"}) == {"passo/a.mpy": b"2"}


def test_a_damaged_one_is_made_again(folder):
    cache.cached("one", lambda: {"a": b"first"})
    (path,) = folder.iterdir()
    path.write_bytes(path.read_bytes().replace(b"first", b"worst"))
    assert cache.cached("one", lambda: {"a": b"again"}) == {"a": b"again"}

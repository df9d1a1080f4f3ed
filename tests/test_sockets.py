import nbclient
import nbformat
import pytest

from relmo._sockets import use_socket_files


@pytest.mark.skipif("os.name == 'nt'", reason="Windows has no socket files")
def test_a_kernel_is_reached_through_files_that_are_removed_afterward(tmp_path_factory, monkeypatch):
    from jupyter_client import KernelManager

    folder = tmp_path_factory.mktemp("k")
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    monkeypatch.setattr(KernelManager, "__init__", KernelManager.__init__)  # undone after the test
    use_socket_files()
    count = f"import pathlib\nsum(path.is_socket() for path in pathlib.Path({str(folder)!r}).iterdir())"
    notebook = nbclient.execute(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(count)]))
    assert int(notebook.cells[0].outputs[0].data["text/plain"]) >= 4
    assert list(folder.iterdir()) == []

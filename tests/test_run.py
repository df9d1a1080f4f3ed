import pytest

import run


@pytest.fixture
def project(tmp_path, monkeypatch):
    """run.py in an empty folder, recording the commands that it would run."""
    calls = []

    def call(*command):
        calls.append(" ".join(map(str, command)))
        (tmp_path / "_build").mkdir(exist_ok=True)
        (tmp_path / "index.html").touch()

    paths = {"ROOT": tmp_path, "SITE": tmp_path, "INSTALLED": tmp_path / "a", "BUILT": tmp_path / "_build/b"}
    for name, value in {**paths, "call": call, "pip_works": lambda: True}.items():
        monkeypatch.setattr(run, name, value)
    (tmp_path / "requirements.txt").write_text("numpy==1")
    (tmp_path / "relmo").mkdir()
    return calls


def test_the_environment_is_made_once_and_again_when_the_requirements_change(project):
    run.install()
    run.install()
    assert len(project) == 3
    (run.ROOT / "requirements.txt").write_text("numpy==2")
    run.install()
    assert len(project) == 6


def test_a_broken_environment_is_made_again(project, monkeypatch):
    run.install()
    monkeypatch.setattr(run, "pip_works", lambda: False)
    run.install()
    assert sum("venv --clear" in call for call in project) == 2


def test_the_test_command_builds_the_book_only_when_it_is_missing_or_stale(project):
    def builds():
        project.clear()
        run.test()
        return any("jupyter-book" in call for call in project)

    assert builds() and not builds()
    (run.ROOT / "relmo" / "frames.py").write_text("changed")
    assert builds()


def test_an_old_python_is_told_so(monkeypatch):
    monkeypatch.setattr(run, "OLDEST_PYTHON", (9, 1))
    with pytest.raises(SystemExit, match=r"needs Python 9\.1 or newer"):
        run.main()

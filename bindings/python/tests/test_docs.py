"""The examples in the documentation run, and print what they say."""

import doctest


def test_the_page_s_examples(repository, tmp_path, monkeypatch):
    (tmp_path / "testdata").symlink_to(repository / "testdata")
    monkeypatch.chdir(tmp_path)
    text = (repository / "docs" / "python.md").read_text(encoding="utf-8").replace("```", "")
    page = doctest.DocTestParser().get_doctest(text, {}, "python.md", None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(page)
    assert outcome.attempted > 0
    assert outcome.failed == 0

"""Progress goes to standard error, as a bar on a screen and as lines in a log."""

from earthline.compare import progress, progress_bar


def test_a_log_gets_the_time_left_at_the_pace_after_the_first_step(monkeypatch, capsys):
    clock = iter([0, 0, 30, 32, 40])
    monkeypatch.setattr(progress, "monotonic", lambda: next(clock))
    with progress_bar() as tally:
        for done in (0, 1, 2, 6):
            tally(done, 36, "solving")
    assert capsys.readouterr() == ("", "solving: 1 of 36\nsolving: 6 of 36, about 60 s left\n")


def test_a_screen_gets_a_bar_with_names_as_they_are(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    with progress_bar() as tally:
        tally(3, 8, "[red]a")
    output = capsys.readouterr()
    assert not output.out
    assert "[red]a" in output.err
    assert "3/8" in output.err

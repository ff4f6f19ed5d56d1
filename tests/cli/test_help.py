"""Every flag says what it does, and every subcommand has examples that run."""

import argparse
import shlex
import shutil

import pytest

import chordal
from chordal._cli.main import _parser, main

(COMMANDS,) = (a.choices for a in _parser()._actions if isinstance(a, argparse._SubParsersAction))


@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_has_help(name):
    assert [action.dest for action in COMMANDS[name]._actions if not action.help] == []


def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(chordal.example_path("commute"), tmp_path)
    (tmp_path / "network.edges").write_text("a b\nb c\nc d\nd a\n")
    for name, parser in COMMANDS.items():
        lines = parser.format_help().partition("\nexamples:\n")[2].splitlines()
        assert lines
        for words in map(shlex.split, lines):
            assert words[:2] == ["chordal", name]
            assert main(words[1:]) == 0

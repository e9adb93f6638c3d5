"""A sample of what tests/slow/test_commands.py runs in full."""

import pytest
import typer
from every_command import LINES, MODELS, SOURCES, faults, faults_of_generated

from rbd.cli import application

STEP = 15  # each model gets one line in so many


def test_every_command_that_takes_a_model_has_a_line():
    commands = typer.main.get_command(application()).commands
    wanted = {name for name, command in commands.items() if any(x.name == "files" for x in command.params)}
    assert {line.split()[0] for line in LINES} == wanted


@pytest.mark.parametrize("number", range(len(MODELS)), ids=[path.name for path in MODELS])
def test_the_sample_models(number, tmp_path):
    assert not (found := faults(MODELS[number], tmp_path, number, LINES[number % STEP :: STEP])), "\n".join(found)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("source", SOURCES)
def test_generated_models(source, seed, tmp_path):
    assert not (found := faults_of_generated(source, seed, tmp_path, LINES[seed::STEP])), "\n".join(found)

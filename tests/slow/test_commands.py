"""Every command, on every sample model and on generated ones, ends in an answer or a refusal."""

import pytest
from every_command import MODELS, SOURCES, faults, faults_of_generated


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.name)
def test_the_sample_models(path, tmp_path):
    assert not (found := faults(path, tmp_path)), "\n".join(found)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("source", SOURCES)
def test_generated_models(source, seed, tmp_path):
    assert not (found := faults_of_generated(source, seed, tmp_path)), "\n".join(found)

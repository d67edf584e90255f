"""format_1_sources.json has sources with the digests and definitions that format 1 stored."""

import json
from pathlib import Path

import pytest

from microclust_core.job.job import parse_job
from microclust_core.store.jobs import JobStore

STORED = json.loads(Path(__file__).with_name("format_1_sources.json").read_text("utf-8"))


@pytest.mark.parametrize("stored", STORED)
def test_an_earlier_job_keeps_its_digest_and_its_definition(stored):
    job = parse_job({"name": "j", "source": stored["source"]})

    assert job.source.digest == stored["digest"]
    assert json.loads(JobStore(None, job).definition) == json.loads(stored["definition"])

import json

import pytest

from microclust_core.files.jobs import read_job
from microclust_core.model.errors import InputError
from microclust_core.model.job import parse_job
from microclust_core.store.jobs import JobStore

JOB = "name: companies\nsource:\n  label: Company\n  key: ticker\n  relationships: [SUPPLIES]\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (JOB + "clustreing: {}", "unknown key 'clustreing'. Did you mean 'clustering'?"),
        (JOB + "clustering: {treshold: 0.2}", "Did you mean 'threshold'?"),
        (JOB + "clustering: {threshold: 2}", "from 0 to 1"),
        (JOB + "password: secret", "holds no address or credentials"),
        (JOB + "name: again", "line 6: the key 'name' is given twice"),
        (JOB + "\tdisplay: name", "Indent with spaces"),
        (JOB + "  query: RETURN 1", "exactly one of relationships, query and records"),
        (JOB + "  where: {w: {min: 2, max: 1}}", "source.where.w has a min above its max"),
        (JOB + "  where: {w: {min: 2, last_days: 1}}", "mixes a number with a date"),
        (JOB + "  where: {w: {min: 2025-02-30}}", "impossible date"),
        (JOB + "checks: {max_source_loss: 50}", "checks.max_source_loss must be less than"),
        (JOB + "output: {polished_type: SUPPLIES}", "would read its own output, SUPPLIES"),
        (JOB.replace("Company", "MicroCluster"), "would read its own output, MicroCluster"),
        (JOB.replace("ticker", "no"), "Put it in quotes"),
        (JOB.replace("  key: ticker\n", ""), "source.key is missing"),
        (
            JOB.replace("relationships: [SUPPLIES]", "records: {property: p, similarity: {x: 1}}"),
            "source.records.similarity has the unknown key 'x'",
        ),
        ("", "is empty"),
        ("source,target\na,b", "must be indented `key: value` lines"),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, text, message):
    (tmp_path / "job.yaml").write_text(text)
    with pytest.raises(InputError) as refusal:
        read_job(tmp_path / "job.yaml")
    assert message in str(refusal.value)
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_job_file_may_be_saved_on_windows(tmp_path, encoding):
    (tmp_path / "job.yaml").write_text(JOB.replace("Company", "会社"), encoding, newline="\r\n")
    assert read_job(tmp_path / "job.yaml").source.label == ("会社",)


def test_the_stored_definition_gives_the_job_back(tmp_path):
    extras = "  where: {since: {min: 2020-01-01}, w: {max: 1.5}}\noutput: {cluster_label: Circle}"
    (tmp_path / "job.yaml").write_text(JOB + extras)
    job = read_job(tmp_path / "job.yaml")
    assert parse_job(json.loads(JobStore(None, job).definition)) == job

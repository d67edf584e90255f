import json

import pytest
import yaml

from microclust_core.data.errors import InputError
from microclust_core.files.jobs import read_job
from microclust_core.job.job import parse_job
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
        (JOB + "  query: RETURN 1", "exactly one of relationships, query, records and vectors"),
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
        (JOB + "  where: {w: open}", 'must be a condition, such as {equals: "open"}'),
        (JOB + "  where: {w: {equals: null}}", "write {is_null: true}"),
        (JOB + "  where: {w: {equals: [1, 2]}}", "use `in: [a, b]`"),
        (JOB + "  where: {w: {in: []}}", "source.where.w.in must not be an empty list"),
        (JOB + "  where: {w: {equals: 1, min: 0}}", "only one of"),
        (JOB + "  where: {w: {is_null: true, min: 0}}", "both absent and compared"),
        (JOB + f"  where_node: {{w: {{min: {2**63}}}}}", "a number that Neo4j can compare"),
        (JOB.replace("[SUPPLIES]", "{SUPPLIES: {were: {}}}"), "relationships.SUPPLIES has the"),
        (JOB.replace("ticker", "{Bank: lei}"), "a key for 'Bank', which is not under label"),
        (JOB.replace("Company", "[A, B]").replace("ticker", "{A: p}"), "no key for the label 'B'"),
        (JOB.replace("ticker", "[a, b]") + "  generate_key: true", "only a key of one property"),
        (JOB + "output: {polished_type: true}", "or false for none"),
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


@pytest.mark.parametrize(
    "text",
    [
        JOB + "  where: {since: {min: 2020-01-01}, w: {max: 1.5}}\noutput: {cluster_label: Circle}",
        JOB + "  where_node: {a: {in: [2020-01-01, x, 0, null]}, b: {equals: false}}",
        JOB.replace("[SUPPLIES]", "{A: {where: {d: {equals: 2020-01-01}}}, B: null}"),
        JOB.replace("ticker", "{Company: [a, b]}") + "output: {polished_type: false}",
        JOB + "  weight: true\n  direction: in",
        JOB.replace("[SUPPLIES]", "{A: {weight: w}, B: {count: true}, C: {weight: false}}"),
    ],
)
def test_the_stored_definition_gives_the_job_back(tmp_path, text):
    (tmp_path / "job.yaml").write_text(text)
    job = read_job(tmp_path / "job.yaml")
    assert parse_job(json.loads(JobStore(None, job).definition)) == job


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"relationships": "A", "weight": "w", "count": True}, "weight or count, not both"),
        ({"relationships": "A", "weight": 3}, "source.weight must be the name"),
        ({"relationships": "A", "label": {"Company": {"weight": "w"}}}, "unknown key 'weight'"),
        ({"relationships": "A", "vectors": {"property": "v"}}, "exactly one of"),
        ({"vectors": {"property": "v"}, "direction": "out"}, "direction only with"),
        ({"records": {"relationships": "A"}, "count": True}, "two_sided records"),
        ({"records": {"relationships": "A", "label": "Company", "two_sided": True}}, "direction"),
        (
            {"records": {"property": "p", "two_sided": True, "similarity": {"threshold": 0.5}}},
            "Move threshold under clustering",
        ),
    ],
)
def test_a_weight_direction_or_side_that_cannot_count_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        parse_job({"name": "job", "source": {"label": "Company", "key": "ticker"} | source})


def test_a_null_that_turns_nothing_off_gets_a_warning(tmp_path, caplog):
    nulls = "  display:\nchecks: {max_source_loss: null}\noutput: {membership_type: ~}\npublishing:"
    (tmp_path / "job.yaml").write_text(JOB + nulls)
    read_job(tmp_path / "job.yaml")
    assert [text.partition(". ")[0] for text in caplog.messages] == [
        "checks.max_source_loss is null, which means the default, 0.5",
        "output.membership_type is null, which means the default, IN_CLUSTER",
    ]


def aliases(form):
    levels = (
        f"    a{n + 1}: &a{n + 1} {form.format(', '.join([f'*a{n}'] * 9))}\n" for n in range(10)
    )
    return JOB + "  version_query: RETURN 1\n  parameters:\n    a0: &a0 {k: 1}\n" + "".join(levels)


@pytest.mark.parametrize("form", ["[{}]", "{{<<: [{}]}}"])
def test_aliases_cannot_blow_a_job_up(tmp_path, form):
    (path := tmp_path / "job.yaml").write_text(aliases(form))
    with pytest.raises(InputError, match="too large: its aliases"):
        read_job(path)


def test_nor_can_the_shared_parts_of_a_mapping_though_a_long_list_is_welcome():
    content = yaml.safe_load(aliases("[{}]"))
    with pytest.raises(InputError, match="too large"):
        parse_job(content)
    (endless := []).append(endless)
    content["source"]["parameters"] = {"endless": endless}
    with pytest.raises(InputError, match="too large"):
        parse_job(content)

    content["source"]["parameters"] = {"a": (shared := list(range(100_000))), "b": shared}
    assert len(parse_job(content).source.parameters["b"]) == 100_000


@pytest.mark.parametrize("value", ['"{{ ds }}"', "{{ ds }}", "'{% if x %}1{% endif %}'"])
def test_a_template_in_a_file_is_refused_but_not_in_a_comment(tmp_path, value):
    text = JOB + "  version_query: 'RETURN {a: {b: 1}}'  # not {{ this }}\n"
    (path := tmp_path / "job.yaml").write_text(text)
    assert read_job(path).name == "companies"

    path.write_text(text + f"  parameters:\n    day: {value}\n")
    with pytest.raises(InputError, match=r"has the template .* at line 8"):
        read_job(path)

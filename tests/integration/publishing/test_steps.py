"""The steps one by one, as tasks on different machines take them."""

from microclust_core.refresh import handover, steps
from microclust_core.store.database.connection import connect
from tests.integration.support.graphs import clusters, job_of, set_groups


def test_each_step_needs_only_the_files_of_the_one_before(neo4j, tmp_path):
    job = job_of()
    set_groups(neo4j, "abcd", "wxyz")

    with connect(neo4j.access) as database:
        handover.save_extract(steps.extract(database, job), tmp_path)
    handover.save_result(steps.cluster(job, handover.load_extract(tmp_path)), tmp_path)
    with connect(neo4j.access) as database:
        planned = steps.check(job, steps.plan(database, job, handover.load_result(tmp_path)))
    assert (planned.run.born, clusters(neo4j)) == (2, {})
    with connect(neo4j.access) as database:
        published = steps.publish(database, job, handover.load_result(tmp_path))
        steps.clean_up(database, job)

    assert clusters(neo4j) == {"".join(c.joined): c.cluster_id for c in planned.changes}
    assert published.run.run_id == planned.run.run_id
    assert published.bookmarks not in ((), handover.load_result(tmp_path).only.origin.bookmarks)


def test_publishing_a_result_again_changes_nothing_and_reports_the_same(neo4j):
    job = job_of()
    set_groups(neo4j, "abcd", "wxyz")
    result = steps.cluster(job, steps.extract(neo4j.database, job))
    steps.publish(neo4j.database, job, result)
    before = clusters(neo4j)

    again = steps.publish(neo4j.database, job, result).run

    assert (again.status, again.born, again.polished_added) == ("published", 2, 12)
    assert clusters(neo4j) == before
    assert neo4j.value("RETURN COUNT { (:MicroClusterRun) }") == 1
    assert neo4j.value("RETURN COUNT { (:MicroClusterChange) }") == 2

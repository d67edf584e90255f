import hashlib
from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from microclust_core.refresh.plan import make_plan
from tests.refresh.results import NOTHING, applied, polished_of, target_for

SOURCES = st.lists(st.sets(st.sampled_from("abcdefghij"), min_size=2, max_size=5), max_size=5)


@given(st.lists(SOURCES, min_size=1, max_size=4))
def test_plans_lead_to_the_result_and_their_changes_tell_the_whole_story(nights):
    published, story, ended = NOTHING, {}, set()
    for groups in nights:
        target = target_for(*groups)
        plan = make_plan("job", published, target)
        published = applied(published, plan)
        for change in plan.changes:
            members = story.pop(change.cluster_id, set()) - set(change.left) | set(change.joined)
            story |= {change.cluster_id: members} if members else {}

        assert story == {k.id: set(k.members) for k in published.clusters}
        assert sorted(map(sorted, story.values())) == sorted(
            list(g.members) for g in target.groups()
        )
        assert {edge[:2] for edge in polished_of(published)} == {
            (a, b) for group in groups for a in group for b in group if a < b
        }
        assert make_plan("job", published, target).is_empty
        assert ended.isdisjoint(story)
        ended.update(plan.ended)


def test_ids_are_the_same_in_any_database_and_differ_between_jobs():
    def ids(job):
        return list(make_plan(job, NOTHING, target_for("abc", "xyz")).new)

    assert ids("one") == ids("one")
    assert set(ids("one")).isdisjoint(ids("other"))


def test_an_id_is_made_of_the_job_the_switch_and_the_members():
    def hashed(text):
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    later = replace(NOTHING, generation=4)

    assert [*make_plan("job", later, target_for("abc")).new] == [
        hashed('["job", 5, ["a", "b", "c"]]')
    ]
    assert [*make_plan("job", later, target_for("abc"), 7).new] == [
        hashed('["job", 7, 5, ["a", "b", "c"]]')
    ]


def test_when_keys_change_type_everything_is_replaced():
    published = applied(NOTHING, make_plan("job", NOTHING, target_for("123")))

    plan = make_plan("job", published, target_for([1, 2, 3]))

    assert (len(plan.new), len(plan.ended), len(plan.polished_to_remove)) == (1, 1, 3)


def test_without_a_missing_node_clusters_may_coincide_or_be_too_small():
    target = target_for("abcx", "abcy", "xpq", missing={"x", "y"})

    assert [(g.members, g.ties, g.name) for g in target.groups()] == [
        (("a", "b", "c"), (2, 2, 2), "No. 0, b, No. 2")
    ]

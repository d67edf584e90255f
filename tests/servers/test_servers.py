import pytest

from microclust_core.servers.container import image_variables
from microclust_core.servers.releases import LATEST, Release


def test_a_container_gets_its_settings_in_the_images_spelling():
    variables = image_variables(Release(LATEST).settings)
    assert variables["NEO4J_server_fleet__discovery_enabled"] == "false"
    assert variables["NEO4J_db_query_default__language"] == "CYPHER_25"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--heap", "lots"], "not a heap size"),
        (["--release", "4.4.0"], "a release of 5.26 or 2026"),
    ],
)
def test_a_server_is_not_started_with_bad_options(microclust, tmp_path, flags, message):
    outcome = microclust("neo4j", "start", "--dir", tmp_path, *flags)
    assert outcome.status == 2
    assert message in outcome.err


def test_a_folder_that_holds_other_files_is_left_alone(microclust, tmp_path):
    (tmp_path / "neo4j.pid").write_text("1")
    assert microclust("neo4j", "start", "--dir", tmp_path).status == 2
    assert microclust("neo4j", "stop", "--dir", tmp_path).status == 0
    assert [path.name for path in tmp_path.iterdir()] == ["neo4j.pid"]

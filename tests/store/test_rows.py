from microclust_core.store.publishing.rows import by_size


def test_a_huge_group_shares_no_statement_with_small_ones():
    rows = [{"members": range(size)} for size in (3, 300_000, 40, 499, 290_000)]
    sizes = [[len(row["members"]) for row in some] for some in by_size(rows)]
    assert sizes == [[3, 40, 499], [300_000, 290_000]]

"""Call each cluster by its traits, or else by its members, and no two alike.

A title that an earlier run gave stays while all that it says is true, and it leaves out no value
that most members have. So a count that hovers at a bar changes nothing.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import chain, count, groupby
from typing import NamedTuple

from microclust_core.data.arrays import Key
from microclust_core.data.results.profile import Oddity, Profile
from microclust_core.profiling.subjects import Finding, Subject
from microclust_core.profiling.words import plain_text

_PARTS, _PARTS_OF_ONE_KIND, _NAMED_MEMBERS, _MOST_MEMBERS = 3, 2, 3, 5
_LEAST_SHARE, _LEAST_SHARE_OF_A_PARTNER = 0.4, 0.5
_LEAST_SHARE_KEPT, _LEAST_PART = 0.3, 4
_TRAITS, _TRAITS_OF_A_PROPERTY = 8, 5
_as_json = json.JSONEncoder(ensure_ascii=False, default=repr).encode


class _Title(NamedTuple):
    findings: list[Finding]
    members: list[Key]
    number: int = 1
    """Counts those that nothing else tells apart."""
    partly: bool = False

    def text(self, displays: Mapping[Key, str]) -> str:
        words = ", ".join(each.words for each in self.findings)
        if self.partly:
            words = f"Partly {words}"
        elif self.findings and self.findings[0].kind == "partner":
            words = f"Around {words}"
        elif self.findings and self.findings[0].kind in ("word", "band"):
            words = words[0].upper() + words[1:]
        names = ", ".join(displays.get(key) or str(key) for key in self.members)
        text = f"{words} ({names})" if words and names else words or names
        return text if self.number == 1 else f"{text} #{self.number}"


class Others(NamedTuple):
    """The clusters of the same level that keep their titles. Texts are known by their hashes."""

    titles: Sequence[int] = ()
    wishes: Sequence[int] = ()
    members: Callable[[int], Collection[Key]] = lambda _: ()


class Titled(NamedTuple):
    profiles: list[Profile]
    wishes: list[int]
    """The hash of the title that each would have, if no other cluster wanted the same."""


_NO_OTHERS = Others()


def title_hash(text: str) -> int:
    digest = hashlib.blake2b(text.casefold().encode(errors="surrogatepass"), digest_size=8)
    return int.from_bytes(digest.digest(), "little")


def profiles_of(
    subjects: Sequence[Subject],
    displays: Mapping[Key, str],
    earlier: Sequence[str | None] = (),
    others: Others = _NO_OTHERS,
) -> Titled:
    """Of one level. `earlier` has the `basis` of each one's last title, if it had one."""
    claims = [_claims(subject.findings) for subject in subjects]
    fresh = list(map(_bare_title, claims))
    titles: dict[int, tuple[_Title, str]] = {}
    # The others are numbered after the subjects.
    taken = dict(zip(others.titles, count(len(subjects))))

    def take(at: int, title: _Title) -> bool:
        if is_free := taken.setdefault(title_hash(text := title.text(displays)), at) == at:
            titles[at] = title, text
        return is_free

    def members_of(at: int) -> Collection[Key]:
        return subjects[at].members if at < len(subjects) else others.members(at - len(subjects))

    for at, basis in enumerate(earlier):
        if basis and (kept := _kept(basis, subjects[at], fresh[at])):
            take(at, kept)
    bare = [title_hash(title.text(displays)) for title in fresh]
    wishes = Counter(chain(bare, others.wishes))
    for at, subject in enumerate(subjects):
        title = fresh[at]
        if not title.findings:
            title = title._replace(members=subject.members[:_NAMED_MEMBERS])
        elif wishes[bare[at]] > 1:
            title = title._replace(members=[subject.members[title.findings[0].example]])
        if at not in titles and not take(at, title):
            theirs = set(members_of(taken[title_hash(title.text(displays))]))
            next(longer for longer in _longer(title, subject, theirs) if take(at, longer))
    return Titled([_profile(*titles[at], e, claims[at]) for at, e in enumerate(subjects)], bare)


def _longer(title: _Title, subject: Subject, theirs: set[Key]) -> Iterator[_Title]:
    """With more members, first those that its rival lacks, and at last with a number."""
    others = sorted(
        (key for key in subject.members if key not in title.members), key=theirs.__contains__
    )
    for more in range(1, min(len(others), _MOST_MEMBERS - len(title.members)) + 1):
        yield title._replace(members=title.members + others[:more])
    yield from (title._replace(number=number) for number in count(2))


def _claims(findings: list[Finding]) -> list[list[Finding]]:
    """By property, without what only repeats another: a second band, or the words of a value."""
    found = []
    for _, own in groupby(findings, lambda each: each.trait.property):
        claims = [each for each in own if each.trait.significant or each.mostly]
        repeats = [each for each in claims if each.kind == "band"][1:]
        repeats += [each for each in claims if each.kind == "word" and _is_said(each, claims)]
        claims.sort(key=lambda each: not each.mostly)
        found.append([each for each in claims if each not in repeats])
    return found


def _is_said(word: Finding, claims: list[Finding]) -> bool:
    values = (e for e in claims if e.kind == "value" and e.trait.count == word.trait.count)
    return any(word.words in plain_text(each.words) for each in values)


def _is_fit(finding: Finding) -> bool:
    least = _LEAST_SHARE_OF_A_PARTNER if finding.kind in ("partner", "signal") else _LEAST_SHARE
    return bool(finding.words) and finding.trait.share >= least


def _bare_title(claims: list[list[Finding]]) -> _Title:
    """Without members. If no trait is common enough for it, the commonest value is "partly" so."""
    if options := [fit for own in claims if (fit := list(filter(_is_fit, own)))]:
        return _Title(_chosen(options), [])
    values = [
        e for e in chain(*claims) if e.kind == "value" and e.words and e.trait.count >= _LEAST_PART
    ]
    values = sorted(values, key=lambda each: -each.trait.share)[:1]
    return _Title(values, [], partly=bool(values))


def _chosen(options: list[list[Finding]]) -> list[Finding]:
    """One for each property, in their order. A lone list or text may give two."""
    if len(options) == 1 and options[0][0].kind not in ("value", "band", "signal"):
        leaders = options[0][:_PARTS_OF_ONE_KIND]
    else:
        leaders = [own[0] for own in options]
    chosen: list[Finding] = []
    for each in sorted(leaders, key=lambda each: (not each.mostly, each.kind == "word", each.p)):
        said = (plain_text(other.words) for other in chosen)
        if len(chosen) < _PARTS and not (each.kind == "word" and each.words in " ".join(said)):
            chosen.append(each)
    return [each for each in leaders if each in chosen]


def _kept(basis: str, subject: Subject, fresh: _Title) -> _Title | None:
    try:
        traits, members, number, partly = json.loads(basis)
        wanted = [(name, frozenset(names)) for name, names in traits]
        is_whole = all(each in subject.members for each in members) and type(number) is int
    except (ValueError, TypeError):
        return None  # Someone has edited it.
    known = {(each.trait.property, each.names): each for each in subject.findings if each.words}
    findings = [known[each] for each in wanted if each in known]
    is_true = is_whole and len(findings) == len(wanted) and bool(findings or members)
    shares = [each.trait.share for each in findings]
    is_true &= all(share <= 0.5 if partly else share >= _LEAST_SHARE_KEPT for share in shares)
    is_true &= all(_is_fit(each) for each in findings if each.kind == "signal")
    due = [each for each in fresh.findings if each.mostly or not findings]
    if is_true and all(each in findings for each in due):
        return _Title(findings, members, number, bool(partly))
    return None


def _profile(title: _Title, text: str, subject: Subject, claims: list[list[Finding]]) -> Profile:
    named = set(map(id, title.findings))
    others = [e for own in claims for e in own[:_TRAITS_OF_A_PROPERTY] if id(e) not in named]
    others.sort(key=lambda each: (not each.words, -each.trait.share))
    findings = [*title.findings, *others][:_TRAITS]
    # A member differs in a property once, by its strongest trait.
    oddities = {
        (place, each.trait.property): Oddity(subject.members[place], at, value)
        for at, each in reversed(list(enumerate(findings)))
        for place, value in each.lacking
    }
    traits = [[each.trait.property, sorted(each.names)] for each in title.findings]
    return Profile(
        text,
        tuple(each.trait for each in findings),
        tuple(sorted(oddities.values())),
        _as_json([traits, title.members, title.number, title.partly]),
    )

"""Take logins and options out of addresses, before a text is shown or stored."""

import re
from urllib.parse import unquote

_HIDDEN = "***"
_AFTER_A_SCHEME = re.compile(r"(?<=://)\S*[^\s.,:;'\")]")
# A pasted password may hold any character, so a login runs to the last @.
_LOGIN = re.compile(r"[^/:]*:(?P<password>.*)@", re.DOTALL)
_OPTIONS = re.compile(r"[?;#&].*=", re.DOTALL)
_SECRET_OPTION = re.compile(r"(?i)(?:pass|pwd|secret|token|key|sig|auth)\w*=([^&;]+)")
_SHORTEST_SECRET = 4


def redacted(text: str, address: str | None = None) -> str:
    """The text without the login and the options of any URL in it.

    >>> redacted("Cannot write to s3://me:secret@bucket/edges?region=eu-west-1.")
    'Cannot write to s3://***@bucket/edges?***.'

    An `address` that the text is about may lack a scheme or hold spaces, and its password is also
    hidden where a library's message quotes that alone.
    """
    if address:
        scheme, mark, rest = address.partition("://") if "://" in address else ("", "", address)
        for form in (address, repr(address)[1:-1]):
            text = text.replace(form, scheme + mark + _without_secrets(rest))
        login = _LOGIN.match(rest)
        secrets = [login["password"] if login else "", *_SECRET_OPTION.findall(rest)]
        for secret in (*secrets, *map(unquote, secrets)):
            text = text.replace(secret, _HIDDEN) if len(secret) >= _SHORTEST_SECRET else text
    return _AFTER_A_SCHEME.sub(lambda found: _without_secrets(found[0]), text)


def _without_secrets(rest: str) -> str:
    """Of an address after its scheme."""
    login, options = _LOGIN.match(rest), _OPTIONS.search(rest)
    start, stop = login.end() if login else 0, options.start() + 1 if options else len(rest)
    if options and stop <= start:
        return _HIDDEN  # Either could be a part of the other.
    return f"{_HIDDEN}@" * bool(login) + rest[start:stop] + _HIDDEN * bool(options)

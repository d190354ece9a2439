"""Whom a connection trusts, and who gets to see its API key."""

import os
import ssl
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import httpx

KEY_HEADER = "X-API-Key"
_SETTINGS = (
    *("check_hostname", "verify_mode", "verify_flags", "options"),  # the first must come first
    *("minimum_version", "maximum_version"),
)


@dataclass(frozen=True)
class Trust:
    """What can be read out of an `ssl.SSLContext`, which itself cannot be pickled.

    Python gives no access to a client certificate, or to a trusted certificate that is not an
    authority's. A copy that lacks one refuses the connection; it never trusts more.
    """

    authorities: bytes
    ciphers: str
    settings: dict[str, Any]

    @classmethod
    def of(cls, context: ssl.SSLContext) -> Self:
        try:
            authorities = b"".join(context.get_ca_certs(binary_form=True))
        except NotImplementedError:  # it asks the operating system, as truststore's does
            authorities = b""
        ciphers = ":".join(cipher["name"] for cipher in context.get_ciphers())
        return cls(authorities, ciphers, {name: getattr(context, name) for name in _SETTINGS})

    def context(self) -> ssl.SSLContext:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        for name, value in self.settings.items():
            if getattr(context, name) != value:
                setattr(context, name, value)
        context.set_ciphers(self.ciphers)
        if self.authorities:
            context.load_verify_locations(cadata=self.authorities)
        return context


def for_httpx(verify: Any) -> Any:
    """The `verify` option as httpx takes it. A path names a file or a folder of certificates."""
    if isinstance(verify, Trust):
        return verify.context()
    if not isinstance(verify, str | os.PathLike):
        return verify
    if Path(verify).is_dir():
        return ssl.create_default_context(capath=verify)
    return ssl.create_default_context(cadata=Path(verify).read_text("ascii", "ignore"))


def lasting_tls_failure(error: BaseException | None) -> str | None:
    """The cause and the fix, if TLS failed in a way that another try would not change."""
    while error is not None and not isinstance(error, ssl.SSLError):
        error = error.__cause__ or error.__context__
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"its certificate is not trusted ({error.verify_message.rstrip('.')}). Check the URL, "
            'or name the certificate to trust, as in Client(url, verify="ca.pem").'
        )
    reason = getattr(error, "reason", None) or ""
    if reason in ("WRONG_VERSION_NUMBER", "RECORD_LAYER_FAILURE"):
        return "it does not speak TLS. Check whether the URL should start with http://."
    if reason.endswith(("CERTIFICATE_REQUIRED", "BAD_CERTIFICATE", "UNKNOWN_CA")):
        return "it wants a client certificate that it trusts. Load one into the `verify` context."
    return None


def key_keeper(home: httpx.URL) -> Callable[[httpx.Request], None]:
    """A request hook that takes the key out of any request that a redirect sends elsewhere.

    httpx does this for `Authorization` alone, with the same exception for a move to https.
    """
    origins = {(home.scheme, home.host, home.port)}
    if home.port is None:
        origins.add(("https", home.host, None))

    def hook(request: httpx.Request) -> None:
        if (request.url.scheme, request.url.host, request.url.port) not in origins:
            request.headers.pop(KEY_HEADER, None)

    return hook

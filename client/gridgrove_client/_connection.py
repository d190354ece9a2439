"""Requests to one server: its errors, retries, and the models that it may have forgotten."""

import json
import re
import ssl
import weakref
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from datetime import date
from typing import Any

import httpx

from gridgrove_client._errors import ApiError, GridgroveError, UnavailableError, detail_of
from gridgrove_client._files import Uploads
from gridgrove_client._requests import NESTED_MODELS
from gridgrove_client._retries import Retries, TransientError
from gridgrove_client._security import KEY_HEADER, Trust, for_httpx, key_keeper, lasting_tls_failure
from gridgrove_client._types import Json, Timeout

_TRANSIENT_STATUSES = {408, 429, 502, 503, 504}
_CONNECT_SECONDS = 10
_MODEL_ID = re.compile("[0-9a-f]{32}")


class Connection:
    def __init__(
        self, url: str, api_key: str | None, timeout: Timeout, retries: int, options: Json
    ) -> None:
        address = httpx.URL(url)
        if address.scheme not in ("http", "https") or not address.host:
            raise ValueError('The URL needs a scheme and a host, as in "http://127.0.0.1:8000".')
        if api_key and not api_key.strip().isprintable():
            raise ValueError("The API key has a control character in it. Check how it was copied.")
        self.url = str(address.copy_with(userinfo=b""))
        self.retries = retries
        self.models: dict[str, Json] = {}
        """By id, to be sent inline to a server that no longer knows them."""
        self._arguments = url, api_key, timeout, retries, options
        headers = httpx.Headers(
            [(KEY_HEADER.encode(), api_key.strip().encode())] if api_key else []
        )
        headers.update(options.get("headers"))
        hooks = dict(options.get("event_hooks") or {})
        hooks["request"] = [*hooks.get("request", ()), key_keeper(address)]
        self._options: Json = options | {
            "base_url": address,
            "headers": headers,
            "timeout": _timeouts(timeout),
            "event_hooks": hooks,
            "verify": for_httpx(options.get("verify", True)),
        }
        self._http = httpx.Client(**self._options)
        self.close = weakref.finalize(self, self._http.close)

    def __reduce__(self) -> tuple[Any, ...]:
        *arguments, options = self._arguments
        if isinstance(options.get("verify"), ssl.SSLContext):
            options = options | {"verify": Trust.of(options["verify"])}
        return Connection, (*arguments, options), {"models": self.models}

    def remember(self, request: Json) -> None:
        """Fetch the model behind an id now, as the server may be restarted in mid-stream."""
        model = request.get("model")
        if isinstance(model, str) and _MODEL_ID.fullmatch(model) and model not in self.models:
            self.models[model] = self.json(f"/models/{model}")["model"]

    def json(self, path: str, body: Json | None = None, uploads: Uploads = ()) -> Any:
        response = self.read(path, body, uploads)
        try:
            return response.json()
        except ValueError:
            raise self.stranger() from None

    def read(self, path: str, body: Json | None = None, uploads: Uploads = ()) -> httpx.Response:
        """A whole response. No request changes anything on the server, so any may be repeated."""
        retries = Retries(self.retries)
        while True:
            try:
                with self.open(path, body, uploads) as response:
                    response.read()
                    return response
            except TransientError as error:
                retries.wait(error)

    @contextmanager
    def open(self, path: str, body: Json | None, uploads: Uploads = ()) -> Iterator[httpx.Response]:
        """One try: a successful response whose body is still to be read."""
        try:
            with ExitStack() as stack:
                http = self._http
                if http.is_closed:  # grids outlive their client, and can still be converted
                    http = stack.enter_context(httpx.Client(**self._options))
                response = self._send(http, path, body, uploads)
                stack.callback(response.close)
                yield response
        except (httpx.TransportError, httpx.DecodingError) as error:
            if cause := lasting_tls_failure(error):
                raise UnavailableError(f"The connection to {self.url} failed: {cause}") from error
            cause = str(error).rstrip(".") or type(error).__name__
            raise TransientError(f"The connection to {self.url} failed: {cause}.") from error

    def stranger(self) -> GridgroveError:
        return GridgroveError(f"{self.url} does not answer as gridgrove does. Check the URL.")

    def _send(
        self, http: httpx.Client, path: str, body: Json | None, uploads: Uploads
    ) -> httpx.Response:
        response = http.send(_request(http, path, body, uploads), stream=True)
        if response.is_success:
            return response
        error = self._error(response)
        if body and response.status_code == 404 and (inline := self._inlined(body)):
            return self._send(http, path, body | inline, uploads)
        if response.status_code in _TRANSIENT_STATUSES:
            raise TransientError(str(error), response.headers.get("retry-after", "")) from error
        raise error

    def _inlined(self, body: Json) -> Json:
        """The fields that name a model which this client holds, with the model in place."""
        inline = {
            field: self.models[name]
            for field in ("model", "base", "demand")
            if isinstance(name := body.get(field), str) and name in self.models
        }
        for field, inner in NESTED_MODELS:
            name = body[field].get(inner) if isinstance(body.get(field), dict) else None
            if isinstance(name, str) and name in self.models:
                inline[field] = body[field] | {inner: self.models[name]}
        return inline

    def _error(self, response: httpx.Response) -> ApiError:
        try:
            detail = detail_of(json.loads(response.read()))
        except ValueError:
            detail = None
        finally:
            response.close()
        message = f"{self.url} answered {response.status_code} {response.reason_phrase}."
        if response.has_redirect_location:
            message += f" It points to {response.headers['location']!r}: check the URL."
        return ApiError(
            response.status_code, detail or [{"loc": [], "msg": message, "type": "http"}]
        )


def _timeouts(timeout: Timeout) -> httpx.Timeout:
    """However long an answer may take, a connection that cannot be made is tried again soon."""
    if isinstance(timeout, httpx.Timeout):
        return timeout
    return httpx.Timeout(timeout, connect=min(timeout or _CONNECT_SECONDS, _CONNECT_SECONDS))


def _request(http: httpx.Client, path: str, body: Json | None, uploads: Uploads) -> httpx.Request:
    if body is None:
        return http.build_request("GET", path)
    text = json.dumps({k: v for k, v in body.items() if v is not None}, default=_plain)
    if uploads:
        files = [("files", upload) for upload in uploads]
        return http.build_request("POST", path, data={"options": text}, files=files)
    headers = {"Content-Type": "application/json"}
    return http.build_request("POST", path, content=text, headers=headers)


def _plain(value: Any) -> Any:
    """Lets NumPy's numbers and arrays, dates, and any mapping, into JSON."""
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"A {type(value).__name__} cannot be sent as JSON. Give a list or a dict.")

"""The web page and its assets, from the files in app/web, and `schema.js`, which is made here."""

import json
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

from fastapi import APIRouter, HTTPException, Request, Response

from app.routers.page_schema import page_schema
from app.server.etags import with_etag

router = APIRouter(include_in_schema=False)

_MEDIA_TYPES = {
    "html": "text/html",
    "css": "text/css",
    "js": "text/javascript",
    "svg": "image/svg+xml",
}
"""Not from `mimetypes`, which on some Windows machines makes scripts plain text."""
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    # Browsers ask each time, so that they never mix the modules of two releases.
    "Cache-Control": "no-cache",
}


@cache
def _assets() -> dict[str, bytes]:
    """A request picks from this table, so no path of its own reaches the file system."""
    contents = {path: file.read_bytes() for path, file in _files_in(files("app").joinpath("web"))}
    contents["schema.js"] = f"export default {json.dumps(page_schema())};\n".encode()
    return contents


def _files_in(folder: Traversable, prefix: str = "") -> Iterator[tuple[str, Traversable]]:
    for entry in folder.iterdir():
        if entry.is_dir():
            yield from _files_in(entry, f"{prefix}{entry.name}/")
        else:
            yield prefix + entry.name, entry


@router.api_route("/", methods=["GET", "HEAD"])
async def page(request: Request) -> Response:
    return _respond("index.html", request)


@router.api_route("/static/{name:path}", methods=["GET", "HEAD"])
async def page_asset(name: str, request: Request) -> Response:
    return _respond(name, request)


def _respond(name: str, request: Request) -> Response:
    content, media_type = _assets().get(name), _MEDIA_TYPES.get(name.rpartition(".")[2])
    if content is None or media_type is None:
        raise HTTPException(404)
    return with_etag(request, Response(content, headers=_HEADERS, media_type=media_type))

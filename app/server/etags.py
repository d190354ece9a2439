"""ETags, so that a client or a cache that has a response need not fetch it again."""

import hashlib

from fastapi import Request, Response

_NOT_IN_A_304 = {"content-length", "content-type", "content-disposition"}


def with_etag(request: Request, response: Response) -> Response:
    """The response with its ETag, or a 304 if the request's If-None-Match has that tag.

    The tag is a hash of the content, so every replica gives the same one, and a release changes
    it only by changing the content. It is weak, as it stands for the gzipped content too. A
    stream gets none.
    """
    if not hasattr(response, "body"):
        return response
    tag = f'"{hashlib.sha256(response.body).hexdigest()[:32]}"'
    response.headers["ETag"] = f"W/{tag}"
    held = ",".join(request.headers.getlist("if-none-match"))
    if tag not in held and held.strip() != "*":
        return response
    kept = {name: value for name, value in response.headers.items() if name not in _NOT_IN_A_304}
    return Response(status_code=304, headers=kept | {"vary": "Accept-Encoding"})

"""Shorthands for calling the API."""

import json

import pytest

PAPER = {
    "kind": "igwt",
    "offspring": ["poisson_zero", "geometric_zero"],
    "mean": "root_exponential_constant",
    "variance": "exponential",
}
DANISH = {
    "offspring": ["poisson_zero", "geometric_zero"],
    "mean": {"form": "root_exponential_constant", "params": [3.94, 1.16, 0.654, 0.613]},
    "variance": {"form": "exponential", "params": [3.35, 0.958]},
}
RARELY_HUGE = {"offspring": ["geometric"], "mean": {"form": "table", "params": [20, 20, 4, 0]}}


def poisson(*means):
    return {"offspring": ["poisson"], "mean": {"form": "table", "params": list(means)}}


def ok(response):
    """The body, which must be strict JSON."""
    assert response.status_code == 200, response.text[:1000]
    return json.loads(response.content, parse_constant=lambda word: pytest.fail(word))


def post(api, path, **body):
    return ok(api.post(path, json=body))


def upload(api, path, files, **options):
    parts = [("files", item) for item in files.items()]
    return api.post(path, files=parts, data={"options": json.dumps(options)})


def refusal(response, status=422):
    """The first problem of an error in the contract's shape."""
    assert response.status_code == status, response.text[:1000]
    problems = response.json()["detail"]
    assert all(set(problem) == {"loc", "msg", "type"} for problem in problems)
    return problems[0]

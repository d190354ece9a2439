"""Rewrites openapi/openapi.json from the routes. A test fails when the two differ."""

import json
from pathlib import Path

from app.main import app

PATH = Path(__file__).parents[1] / "openapi" / "openapi.json"

if __name__ == "__main__":
    PATH.write_text(json.dumps(app.openapi(), indent=2, ensure_ascii=False) + "\n", "utf-8")

"""The ASGI application. `app.main:app` is public, and reads its settings from the environment."""

import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app import __version__
from app.routers import check, fit, models, moments, networks, operations, page, profiles, simulate
from app.server import process
from app.server.errors import ERROR_RESPONSES, handle_errors
from app.server.logs import ensure_logging
from app.server.middleware import add_middleware
from app.server.openapi import describe_api_key
from app.services.models import ModelCache
from app.settings import Settings, doubtful_variables, load_settings


def create_app(settings: Settings | None = None) -> FastAPI:
    settings = settings or load_settings()
    cache = ModelCache(settings)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        process.check_workers(process.hosted_workers(), settings)
        process.tune()
        ensure_logging(settings.log_level)
        for warning in doubtful_variables():
            logging.getLogger("gridgrove").warning(warning)
        yield
        cache.close()

    app = FastAPIOffline(
        title="gridgrove",
        version=__version__,
        summary="Learn what low-voltage grids look like, and generate realistic ones.",
        license_info={"name": "MIT", "identifier": "MIT"},
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
        form_limits={"max_files": settings.max_files, "max_fields": 10},
        swagger_ui_parameters={"validatorUrl": None, "tryItOutEnabled": True},
        static_url="/docs-assets",
        redoc_url=None,
    )
    for resource in simulate, fit, networks, moments, check, models, profiles:
        app.include_router(resource.router, responses=ERROR_RESPONSES)
    app.include_router(operations.router)
    app.include_router(page.router)
    describe_api_key(app)
    handle_errors(app)
    add_middleware(app, settings, cache)
    return app


app = create_app()

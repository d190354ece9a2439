"""gridgrove serve"""

import socket

import click


@click.command(epilog="Example: gridgrove serve --host 0.0.0.0 --port 8000")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)
@click.option(
    "--workers",
    type=click.IntRange(1),
    default=1,
    envvar="WEB_CONCURRENCY",
    show_default=True,
    help="Processes. More than one need GRIDGROVE_REDIS_URL.",
)
def serve(host: str, port: int, workers: int) -> None:
    """Start the service. Its other settings are GRIDGROVE_* environment variables."""
    import uvicorn

    from app.core.errors import InputError
    from app.server.logs import log_config
    from app.server.process import check_workers
    from app.services.models import ModelCache
    from app.settings import load_settings

    try:
        settings = load_settings()
        check_workers(workers, settings)
        ModelCache(settings).close()
    except (InputError, ValueError) as error:
        raise click.ClickException(str(error)) from None
    _check_port(host, port)
    uvicorn.run(
        "app.main:app",
        host=host,
        port=port,
        workers=workers,
        access_log=False,
        log_config=log_config(settings.log_level),
        timeout_graceful_shutdown=settings.drain_seconds,
    )


def _check_port(host: str, port: int) -> None:
    """uvicorn would report this as one log line among several."""
    try:
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((host, port))
    except OSError as error:
        raise click.ClickException(
            f"Cannot listen on {host}:{port} ({error.strerror}). Give another --port or --host."
        ) from None

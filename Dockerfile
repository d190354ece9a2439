# Any image with Python 3.11 or newer and its venv module will do.
ARG BASE_IMAGE=python:3.12-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /src
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY app app
RUN python3 -m venv /opt/gridgrove \
    && /opt/gridgrove/bin/pip install --no-cache-dir --constraint constraints.txt ".[redis]"

FROM ${BASE_IMAGE}
COPY --from=build /opt/gridgrove /opt/gridgrove
# Only /tmp is written to: large uploads, and matplotlib's list of fonts.
ENV PATH=/opt/gridgrove/bin:$PATH \
    MPLCONFIGDIR=/tmp/matplotlib \
    MALLOC_ARENA_MAX=2 \
    PYTHONUNBUFFERED=1
USER 10001:10001
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=20s \
    CMD ["python", "-c", "import httpx; httpx.get('http://127.0.0.1:8000/health', trust_env=False).raise_for_status()"]
CMD ["gridgrove", "serve", "--host", "0.0.0.0", "--port", "8000"]

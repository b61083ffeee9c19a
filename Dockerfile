FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/teleppg && /opt/teleppg/bin/pip install --no-cache-dir /source

FROM python:3.11-slim-bookworm
COPY --from=build /opt/teleppg /opt/teleppg
RUN useradd --system --create-home teleppg && install -d -m 700 -o teleppg /data
USER teleppg
ENV PATH=/opt/teleppg/bin:$PATH TELEPPG_DATA_DIR=/data TELEPPG_PORT=8080
# Fetches the models into the image, so that a running container needs no package index.
RUN teleppg check --data-dir /tmp/first-check && rm -r /tmp/first-check
VOLUME /data
HEALTHCHECK --interval=15s --start-period=30s CMD ["python", "-c", \
    "import os, urllib.request as r; r.urlopen(f'http://127.0.0.1:{os.environ[\"TELEPPG_PORT\"]}/healthz', timeout=5)"]
CMD ["teleppg", "serve"]

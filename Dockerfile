FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 ULLAGE_HOME=/var/lib/ullage

COPY requirements.txt /src/
RUN pip install --requirement /src/requirements.txt

COPY pyproject.toml README.md /src/
COPY audit /src/audit
COPY bunkers /src/bunkers
COPY config /src/config
RUN pip install --no-deps /src \
    && rm -r /src \
    && useradd --uid 10001 --no-create-home --home-dir /var/lib/ullage ullage \
    && install --directory --owner ullage --group ullage --mode 700 /var/lib/ullage /var/backups/ullage

USER 10001
WORKDIR /var/lib/ullage
VOLUME /var/lib/ullage
EXPOSE 8000
CMD ["ullage", "serve", "--host", "0.0.0.0"]

FROM python:3.12-slim AS build
COPY . /source
RUN python -m venv /opt/skewflow && /opt/skewflow/bin/pip install --no-cache-dir /source

FROM python:3.12-slim
COPY --from=build /opt/skewflow /opt/skewflow
RUN useradd --create-home --uid 1000 skewflow && install -d -m 1777 /state /data
USER skewflow
# /state keeps the stores that are not configured, the downloads and the compiled solver.
# Any user may write there, so that the container can run as the owner of the mounted folder.
ENV PATH=/opt/skewflow/bin:$PATH HOME=/state SKEWFLOW_HOME=/state/home XDG_CACHE_HOME=/state/cache
VOLUME /state
WORKDIR /data
ENTRYPOINT ["skewflow"]
CMD ["--help"]

FROM python:3.12-slim AS build
COPY . /source
RUN python -m venv /opt/skewflow && /opt/skewflow/bin/pip install --no-cache-dir /source

FROM python:3.12-slim
COPY --from=build /opt/skewflow /opt/skewflow
# The solver is compiled for any processor of this architecture, since the image may run on another.
ENV PATH=/opt/skewflow/bin:$PATH XDG_CACHE_HOME=/opt/cache NUMBA_CPU_NAME=generic
RUN skewflow warm && chmod -R a+rX /opt/cache
RUN useradd --create-home --uid 1000 skewflow && install -d -m 1777 /state /data
USER skewflow
# /state keeps the stores that are not configured.
# Any user may write there, so that the container can run as the owner of the mounted folder.
ENV HOME=/state SKEWFLOW_HOME=/state/home MPLCONFIGDIR=/state/matplotlib
VOLUME /state
WORKDIR /data
ENTRYPOINT ["skewflow"]
CMD ["--help"]

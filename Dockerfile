# Debian 12's Python is 3.11, the one that constraints.txt was tested with.
FROM debian:bookworm-slim AS base
RUN apt-get update \
    && apt-get install --yes --no-install-recommends python3 \
    && rm -rf /var/lib/apt/lists/*


FROM base AS build
RUN apt-get update \
    && apt-get install --yes --no-install-recommends python3-venv
WORKDIR /source

# The dependencies first, so that a change of code does not install them again.
COPY pyproject.toml constraints.txt ./
RUN python3 -m venv /opt/gigprint \
    && python3 -c "import tomllib; p = tomllib.load(open('pyproject.toml', 'rb'))['project']; print(*p['dependencies'], *p['optional-dependencies']['postgres'], sep='\n')" > needs.txt \
    && /opt/gigprint/bin/pip install --no-cache-dir --constraint constraints.txt --requirement needs.txt
COPY . .
RUN /opt/gigprint/bin/pip install --no-cache-dir --no-deps . \
    && /opt/gigprint/bin/pip check \
    && install --mode 644 deploy/healthcheck.py /opt/gigprint/


FROM base
RUN groupadd --gid 10001 gigprint \
    && useradd --uid 10001 --gid 10001 --home-dir /cache --shell /usr/sbin/nologin gigprint \
    && install --directory --owner 10001 --group 10001 --mode 700 /data /cache
COPY --from=build /opt/gigprint /opt/gigprint

# Kernels are compiled for the processor they run on, so at the first start and not here.
# The port is open for a polling bot too, because the health check needs it.
ENV PATH=/opt/gigprint/bin:$PATH \
    GIGPRINT_DATA=/data \
    GIGPRINT_LISTEN=0.0.0.0:8080 \
    NUMBA_CACHE_DIR=/cache/numba
VOLUME ["/data", "/cache"]
# A number, so that an orchestrator can tell that it is not root.
USER 10001:10001
WORKDIR /data
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=10s --start-period=3m CMD ["python3", "-I", "/opt/gigprint/healthcheck.py"]
ENTRYPOINT ["gigprint"]
CMD ["serve"]

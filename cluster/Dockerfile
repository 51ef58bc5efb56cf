# One image for head and workers. From the top of a checkout:
#   docker build -f cluster/Dockerfile -t distgen .
FROM python:3.11-slim AS build
RUN apt-get update && apt-get install -y --no-install-recommends build-essential cmake
COPY pyproject.toml constraints.txt README.md /src/
COPY distgen /src/distgen
COPY datasets /src/datasets
RUN python -m venv /opt/distgen && /opt/distgen/bin/pip install --no-cache-dir --constraint /src/constraints.txt /src

FROM python:3.11-slim
# KubeRay's probes call wget, and it starts Ray from a login shell, which resets PATH.
RUN apt-get update && apt-get install -y --no-install-recommends wget && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 distgen \
    && echo 'export PATH=/opt/distgen/bin:$PATH' > /etc/profile.d/distgen.sh
COPY --from=build /opt/distgen /opt/distgen
ENV PATH=/opt/distgen/bin:$PATH \
    RAY_AUTH_MODE=token \
    RAY_USAGE_STATS_ENABLED=0 \
    RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9/ \
    MLFLOW_DISABLE_TELEMETRY=true
USER 1000
WORKDIR /home/distgen
COPY jobs jobs
# The file keeps a head node from asking cloud metadata services. The demo leaves compiled kernels in the image.
RUN echo '{}' > ray_bootstrap_config.yaml && DISTGEN_TRACKING=off distgen demo --workers 0

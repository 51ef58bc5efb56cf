# Plain machines that you can reach by SSH, for `ray up cluster/machines.yaml` from the top of a checkout.
# Fill in the addresses and the user; see docs/cluster.md.
cluster_name: distgen
provider:
  type: local
  head_ip: HEAD_ADDRESS
  worker_ips: [WORKER_1_ADDRESS, WORKER_2_ADDRESS]
auth:
  ssh_user: USER
  ssh_private_key: ~/.ssh/KEY  # the launcher copies it to the head, which starts the workers with it
min_workers: 2
max_workers: 2

file_mounts:
  ~/distgen: .
  ~/.ray/auth_token: ~/.ray/auth_token
  ~/.distgen.env: ~/.distgen.env  # lines like AWS_REGION=...: storage credentials and MLFLOW_TRACKING_URI
rsync_exclude: [.git, .venv, runs]

setup_commands:
  - chmod 600 ~/.ray/auth_token ~/.distgen.env
  - python3 -m venv ~/distgen-env
  - ~/distgen-env/bin/pip install --quiet --constraint ~/distgen/constraints.txt ~/distgen
  - >-
    printf '%s\n' 'set -a' '. ~/.distgen.env' 'PATH=~/distgen-env/bin:$PATH' RAY_AUTH_MODE=token
    RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9/ MLFLOW_DISABLE_TELEMETRY=true 'set +a'
    > ~/distgen-env/node.sh
  # `ray down` runs a bare `ray stop` in an interactive shell.
  - grep -qs distgen-env/node.sh ~/.bashrc || echo '. ~/distgen-env/node.sh' >> ~/.bashrc

# The dashboard stays on the head's loopback; `ray dashboard cluster/machines.yaml` opens a tunnel to it.
head_start_ray_commands:
  - . ~/distgen-env/node.sh && ray stop
  - >-
    . ~/distgen-env/node.sh && ray start --head --port=6379 --dashboard-host=127.0.0.1
    --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - . ~/distgen-env/node.sh && ray stop
  - . ~/distgen-env/node.sh && ray start --address=$RAY_HEAD_IP:6379

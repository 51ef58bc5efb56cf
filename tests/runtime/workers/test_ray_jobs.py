"""The client of the Jobs API, against a dashboard of our own that has authentication off."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from distgen.errors import DistgenError
from distgen.runtime.workers import ray_jobs


class Dashboard(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.tokens.append(self.headers.get("Authorization"))
        time.sleep(0 if self.path == "/api/version" else 1)
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps({"version": "4", "ray_version": "2.61.0", "ray_commit": ""}).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def dashboard(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Dashboard) as server:
        server.tokens = []
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def test_a_cluster_that_wants_no_token_gets_none_and_a_silent_one_is_given_up_on(dashboard, monkeypatch):
    monkeypatch.setenv("RAY_AUTH_TOKEN", "meant-for-another-cluster")
    monkeypatch.setattr(ray_jobs, "REQUEST_SECONDS", 0.2)
    cluster = ray_jobs.Cluster(f"http://127.0.0.1:{dashboard.server_port}")
    with pytest.raises(DistgenError, match="timed out"):
        cluster.outcome("job")
    assert len(dashboard.tokens) > 2 and set(dashboard.tokens) == {None}

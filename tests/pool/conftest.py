import json
import subprocess
import sys

import pytest

from mohj_server._pool import open_pool
from tests.pool.support import PLUGIN
from tests.support.processes import until


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Installs the plug-in, for this process and those that it starts."""
    folder = tmp_path_factory.mktemp("pool")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(PLUGIN)
        patch.setenv("PYTHONPATH", str(PLUGIN))
        patch.setenv("MOHJ_TEST_DIR", str(folder))
        yield folder


@pytest.fixture
def calls(folder):
    """Reads the plug-in's record of this test's calls."""
    import mohj_test_plugin

    for file in folder.iterdir():
        file.unlink()
    return lambda: mohj_test_plugin.calls(folder)


@pytest.fixture
def local(folder):
    pool = open_pool(None, 2)
    yield pool
    pool.close()


class Cluster:
    """A real Dask scheduler and workers, each a process, on loopback."""

    def __init__(self, scratch):
        self.scratch, self.port, self.processes = scratch, 0, []

    def _start(self, program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        self.processes.append(
            subprocess.Popen(command, cwd=self.scratch, stderr=subprocess.DEVNULL)
        )
        return self.processes[-1]

    def start_scheduler(self):
        file = self.scratch / f"scheduler-{len(self.processes)}.json"
        process = self._start("scheduler", "--port", str(self.port), "--scheduler-file", str(file))
        until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.port = int(json.loads(file.read_text())["address"].rpartition(":")[2])
        self.url = f"dask://127.0.0.1:{self.port}"
        return process

    def start_worker(self):
        address = f"tcp://127.0.0.1:{self.port}"
        return self._start("worker", address, "--no-nanny", "--nthreads=1", "--local-directory=.")

    def kill(self):
        for process in self.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def cluster(folder, tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("dask"))
    try:
        cluster.start_scheduler()
        yield cluster
    finally:
        cluster.kill()

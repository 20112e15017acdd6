"""Builds each client outside the checkout, from a copy of its folder and of protos/ alone."""

import shutil
import subprocess
from contextlib import contextmanager

import pytest

from tests.support.processes import ROOT, environment


def _require(*tools):
    if missing := [tool for tool in tools if not shutil.which(tool)]:
        pytest.skip(f"needs {', '.join(missing)}")


def _node(folder):
    _require("node", "npm")
    command = ["npm", "install", "--prefer-offline", "--ignore-scripts", "--no-audit", "--no-fund"]
    result = subprocess.run([*command, "--fetch-retries=0"], cwd=folder, capture_output=True)
    if result.returncode:
        pytest.skip(f"npm cannot install @grpc/grpc-js: {result.stderr.decode()[:200]}")
    return lambda program: ["node", folder / f"{program}.js"]


def _cpp(folder):
    _require("make", "g++", "pkg-config", "protoc", "grpc_cpp_plugin")
    if subprocess.run(["pkg-config", "--exists", "grpc++", "protobuf"]).returncode:
        pytest.skip("needs libgrpc++-dev and libprotobuf-dev")
    command = ["make", "-j2", "BUILD=out", "CXXFLAGS=-O0 -Wall -Wextra -Werror"]
    subprocess.run(command, cwd=folder, check=True)
    return lambda program: [folder / "out" / program]


@pytest.fixture(scope="session", params=["node", "cpp"])
def launch(request, tmp_path_factory):
    """Starts one of a language's programs, for the length of a `with` block."""
    copy, part = tmp_path_factory.mktemp(request.param), f"client/{request.param}"
    for source in ("protos", part):
        ignored = shutil.ignore_patterns("node_modules", "package-lock.json", "build")
        shutil.copytree(ROOT / source, copy / source, ignore=ignored)
    command = {"node": _node, "cpp": _cpp}[request.param](copy / part)

    @contextmanager
    def start(address, program, *arguments, **settings):
        with subprocess.Popen(
            [*command(program), *map(str, arguments)],
            env=environment({"MOHJ_SERVER": address, **settings}),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        ) as process:
            try:
                yield process
            finally:
                process.kill()

    return start

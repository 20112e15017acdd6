"""The manifests, as kubectl renders them."""

import functools
import shutil
import subprocess
import sysconfig

import pytest
import yaml

from tests.support.processes import ROOT

FOLDERS = sorted(path.parent.name for path in ROOT.glob("k8s/*/kustomization.yaml"))


def tool(name):
    """The one installed beside this Python, or else any on the PATH."""
    found = shutil.which(name, path=sysconfig.get_path("scripts")) or shutil.which(name)
    return found or pytest.skip(f"needs {name}")


@functools.cache
def _text(folder):
    command = [tool("kubectl"), "kustomize", ROOT / "k8s" / folder]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")  # deprecations too
    return result.stdout


def render(*folders):
    """Each object under "Kind/name", in the order in which they would be applied."""
    objects = [item for folder in folders for item in yaml.safe_load_all(_text(folder))]
    return {f"{item['kind']}/{item['metadata']['name']}": item for item in objects}


def templates(objects):
    workloads = [key for key in objects if key.startswith(("Deployment/", "Job/"))]
    return {key: objects[key]["spec"]["template"] for key in workloads}


def selects(selector, labels):
    return selector.get("matchLabels", {}).items() <= labels.items() and all(
        rule["operator"] == "In" and labels.get(rule["key"]) in rule["values"]
        for rule in selector.get("matchExpressions", [])
    )

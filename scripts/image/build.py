"""The Dockerfile, built by buildah on a base from debootstrap."""

import ast
import json
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SUITE = "bookworm"
_PIP_SETTINGS = ("index-url", "extra-index-url", "find-links", "cert", "proxy", "trusted-host")


@dataclass(frozen=True)
class Image:
    root: Path
    user: str
    folder: str
    environment: dict[str, str]
    entry_point: list[str]
    default_arguments: list[str]


def output(*command: object) -> str:
    return subprocess.check_output(list(map(str, command)), text=True).strip()


def _mirror() -> list[str]:
    """The Debian mirror that apt uses here, if it uses one."""
    targets = output("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian")
    return targets.split()[:1]


def base_files(cache: Path) -> Path:
    """A minimal Debian with Python, made once."""
    base, partial = cache / SUITE, cache / f"{SUITE}.partial"
    if not base.exists():
        shutil.rmtree(partial, ignore_errors=True)
        packages = "--include=python3,python3-venv,ca-certificates"
        output("debootstrap", "--variant=minbase", packages, SUITE, partial, *_mirror())
        shutil.rmtree(partial / "var/cache/apt")
        partial.rename(base)
    return base


def _pip_mounts(scratch: Path) -> list[str]:
    """Lends the build this machine's package index and certificates. None stays in the image."""
    listed = output(sys.executable, "-m", "pip", "config", "list").splitlines()
    settings = {}
    for line in sorted(listed, key=lambda line: line.startswith(":env:")):  # the environment wins
        key, _, value = line.partition("=")
        if (name := key.rpartition(".")[2]) in _PIP_SETTINGS:
            settings[name] = " ".join(ast.literal_eval(value).split())
    file = scratch / "pip.conf"
    file.write_text("[global]\n" + "".join(f"{k} = {v}\n" for k, v in settings.items()))
    mounts = [f"--volume={file}:/etc/pip.conf:ro"]
    for word in " ".join(settings.values()).split():
        path = Path(word.removeprefix("file://"))
        if path.is_absolute() and path.exists():
            # The pages of a local index link to files beside it.
            path = path.parent if path.name == "simple" else path
            mounts.append(f"--volume={path}:{path}:ro")
    return mounts


def build(base: Path, scratch: Path) -> Image:
    """Everything that buildah stores goes under `scratch`."""
    buildah = ["buildah", "--storage-driver=vfs"]
    buildah += [f"--root={scratch / 'storage'}", f"--runroot={scratch / 'run'}"]
    container = output(*buildah, "from", "scratch")
    output(*buildah, "add", "--quiet", container, base, "/")
    output(*buildah, "commit", "--quiet", "--rm", container, "mohj-base")
    options = ["--isolation=chroot", "--pull-never", "--build-arg=BASE=localhost/mohj-base"]
    subprocess.run(
        [*buildah, "build", *options, *_pip_mounts(scratch), "--tag=mohj", str(ROOT)], check=True
    )
    container = output(*buildah, "from", "--pull-never", "localhost/mohj")
    config = json.loads(output(*buildah, "inspect", container))["OCIv1"]["config"]
    return Image(
        root=Path(output(*buildah, "mount", container)),
        user=config["User"],
        folder=config["WorkingDir"],
        environment=dict(entry.split("=", 1) for entry in config["Env"]),
        entry_point=config["Entrypoint"],
        default_arguments=config["Cmd"],
    )

"""Runs an image as an engine would with --read-only. `buildah run` has no such option, and in
chroot isolation it makes no process namespace, so the entry point would not be PID 1."""

import shutil
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from scripts.image.build import Image

# The mounts belong to a private namespace, and go when its last process does.
_ENTER = """
root=$1 data=$2; shift 2
mount --bind "$root" "$root"
mount -t proc proc "$root/proc"
mount -t tmpfs tmpfs "$root/tmp"
mount --bind "$data" "$root/data"
mount -t tmpfs -o mode=755 tmpfs "$root/dev"
for device in null zero random urandom; do cp -a "/dev/$device" "$root/dev/"; done
mkdir -m 1777 "$root/dev/shm"
mount -o remount,bind,ro "$root"
exec "$@"
"""


def new_volume(image: Image, folder: Path) -> Path:
    """An empty volume for /data, with the owner that the image gives it."""
    stat = (image.root / "data").stat()
    folder.mkdir()
    shutil.chown(folder, stat.st_uid, stat.st_gid)
    return folder


@contextmanager
def run(
    image: Image, volume: Path, arguments: Sequence[str], environment: Mapping[str, str], log: Path
) -> Iterator["subprocess.Popen[bytes]"]:
    """The process is the container's parent, and exits as the container does."""
    command = ["unshare", "--mount", "--pid", "--kill-child", "sh", "-ec", _ENTER, "enter"]
    command += [str(image.root), str(volume), "chroot", f"--userspec={image.user}", str(image.root)]
    command += ["env", "--ignore-environment", f"--chdir={image.folder}"]
    command += [f"{name}={value}" for name, value in {**image.environment, **environment}.items()]
    command += [*image.entry_point, *(arguments or image.default_arguments)]
    with log.open("w") as file:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file)
    try:
        yield process
    finally:
        process.kill()
        process.wait()

"""Generates mohj/v1's stubs from protos/, into the checkout or into the folder given."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def generate(out: Path) -> None:
    protoc = [sys.executable, "-m", "grpc_tools.protoc", "-I."]
    service, resources = "mohj/v1/optimizer.proto", "mohj/v1/resources.proto"
    for arguments in (
        [f"--python_out={out}", f"--pyi_out={out}", service, resources],
        [f"--grpc_python_out={out}", service],
    ):
        subprocess.run([*protoc, *arguments], cwd=ROOT / "protos", check=True)


if __name__ == "__main__":
    generate(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT)

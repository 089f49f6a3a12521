"""The C host that stands in for Excel under Wine must do what the VBA does."""

import re
from hashlib import sha256
from pathlib import Path

from pfmodel.excel.addin import entry

ROOT = Path(__file__).parents[2]
HOST = (ROOT / ".ci/wine/host.c").read_text("utf-8")
VBA = "".join(
    (ROOT / "addin" / name).read_text("ascii") for name in ("PfCells.bas", "PythonLink.cls")
)
COPIED = ("PfCompute", "Take", "Packed", "Ask", "Answered", "Connect", "Answer", "Prepare")


def test_they_share_their_numbers_and_names():
    assert re.findall(r"&H(800\w{5})", VBA) == re.findall(r"0x(800[^A]\w{4})", HOST)
    fewest = r"FEWEST_TO_PACK (?:As Long = )?(\d+)"
    assert re.findall(fewest, VBA) == re.findall(fewest, HOST) != []
    assert f"{' '.join(entry.FLAGS)} -m {entry.MODULE} serve $(CLSID)" in HOST
    for name in ("compute", "load", "answer", "pfmodel.excel.udfs", "Interpreter", "Libraries"):
        assert f'"{name}"' in VBA
        assert f'L"{name}"' in HOST


def test_the_vba_has_not_changed_since_the_host_was_matched_to_it():
    code = re.sub(r"(?m)^ *'.*\n", "", VBA)
    bodies = [
        re.search(rf"(?ms)^\w+ (Function|Sub) {name}\(.*?^End \1", code)[0] for name in COPIED
    ]
    digest = sha256("".join(bodies).encode()).hexdigest()[:12]
    assert f"digest is {digest}" in HOST, f"Make the same change in host.c, then write {digest}"

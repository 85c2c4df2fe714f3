"""Times `srr lsp` from an edit to its diagnostics, and to the hint with the answer."""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from analysis import write_demands, write_log
from run import ROOT, release_binary

EDITS = 50
LARGE_SPECS = {"wide.srr": 'demand "d.csv"', "log.srr": 'demand "log.csv" with name = "obj_id", window = 60'}


class Server:
    def __init__(self, binary: Path) -> None:
        self.process = subprocess.Popen([binary, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.request("initialize", {"capabilities": {}})

    def send(self, message: dict[str, Any]) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self) -> Any:
        assert self.process.stdout
        length = int(self.process.stdout.readline().split(b":")[1])
        return json.loads(self.process.stdout.read(len(b"\r\n") + length))

    def request(self, method: str, params: object) -> Any:
        self.send({"id": 1, "method": method, "params": params})
        while "id" not in (message := self.receive()):
            pass
        return message["result"]

    def milliseconds_to_diagnostics(self, method: str, params: dict[str, Any]) -> float:
        start = time.perf_counter()
        self.send({"method": f"textDocument/{method}", "params": params})
        while self.receive()["params"].get("version") != params["textDocument"]["version"]:
            pass
        return 1000 * (time.perf_counter() - start)


def measure(binary: Path, spec: Path) -> None:
    server = Server(binary)
    text, uri = spec.read_text(), spec.as_uri()
    document = {"uri": uri, "version": 0, "languageId": "srr", "text": text}
    opening = server.milliseconds_to_diagnostics("didOpen", {"textDocument": document})
    edits = []
    for version in range(1, EDITS + 1):
        # Now and then a pause lets the search start, so that some edits have to cancel it.
        time.sleep(0.15 if version % 5 == 0 else 0)
        changes = [{"text": f"{text}\n# {version}"}]
        params = {"textDocument": {"uri": uri, "version": version}, "contentChanges": changes}
        edits.append(server.milliseconds_to_diagnostics("didChange", params))
    start = time.perf_counter()
    hints = server.request("textDocument/inlayHint", {"textDocument": {"uri": uri}})
    seconds = time.perf_counter() - start
    label = hints[0]["label"] if hints else "the spec has errors"
    times = f"{opening:9.1f}{statistics.median(edits):9.1f}{max(edits):9.1f}"
    print(f"{spec.name:22}{times}{seconds:8.2f}  {label}", flush=True)
    server.request("shutdown", None)
    server.send({"method": "exit"})
    server.process.wait()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, help="use this binary, and build none")
    binary = parser.parse_args().binary or release_binary()
    print(f"{'spec':22}{'open ms':>9}{'edit ms':>9}{'worst ms':>9}{'hint s':>8}")
    for spec in sorted(ROOT.glob("examples/**/*.srr")):
        measure(binary, spec)
    with tempfile.TemporaryDirectory() as name:
        directory = Path(name)
        write_demands(directory / "d.csv")
        write_log(directory / "log.csv")
        for name, statement in LARGE_SPECS.items():
            (directory / name).write_text(f"{statement}\nnodes 40; storage 40; minimize load\n")
            measure(binary, directory / name)


if __name__ == "__main__":
    main()

"""How long `dolp lsp` takes to answer an edit."""
import json
import statistics
import subprocess
import time
from pathlib import Path
from typing import IO, Any

Message = dict[str, Any]


def send(pipe: IO[bytes], method: str, params: Message, **more: int) -> None:
    body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
    pipe.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
    pipe.flush()


def wait_for_warning(pipe: IO[bytes], version: int, line: int) -> None:
    while True:
        length = int(pipe.readline().split(b":")[1])
        pipe.readline()
        params: Message = json.loads(pipe.read(length)).get("params", {})
        if params.get("version") == version and any(d["range"]["start"]["line"] == line for d in params["diagnostics"]):
            return


def edit_latency(dolp: Path, script: Path) -> float:
    """The median time from an edit of one line's theorem to its verdict, in seconds.

    The edit keeps `auto` and adds a `sorry`, so that the answer is a warning on that line."""
    lines, uri = script.read_text().splitlines(), script.resolve().as_uri()
    times: list[float] = []
    with subprocess.Popen([dolp, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        assert server.stdin and server.stdout
        send(server.stdin, "initialize", {"capabilities": {}}, id=1)
        document = {"uri": uri, "languageId": "dolp", "version": 0, "text": "\n".join(lines)}
        send(server.stdin, "textDocument/didOpen", {"textDocument": document})
        # The first edit is of the last theorem, so its answer shows that the whole file has been checked.
        for version, line in enumerate(range(len(lines) - 1, 0, -len(lines) // 10), start=1):
            lines[line] = lines[line].replace("by auto", "proof have h : true; sorry; auto qed")
            change = {"textDocument": {"uri": uri, "version": version}, "contentChanges": [{"text": "\n".join(lines)}]}
            start = time.perf_counter()
            send(server.stdin, "textDocument/didChange", change)
            wait_for_warning(server.stdout, version, line)
            times.append(time.perf_counter() - start)
        server.stdin.close()
    return statistics.median(times[1:])

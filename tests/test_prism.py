"""Against a server that we did not write. Prism ignores the request, and answers with `"@type": "string"`."""

import os
import socket
import subprocess
import time

import pytest
from harness import CORK


@pytest.mark.prism
def test_a_mock_of_the_official_file_is_nonconformant(bench, shared):
    if "LSO_PRISM" not in os.environ:
        pytest.skip("LSO_PRISM does not name the Prism command; `tox -e prism` installs it")
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    command = [
        os.environ["LSO_PRISM"],
        "mock",
        "-h",
        "127.0.0.1",
        "-p",
        str(port),
        shared / "official/mef121.sonata.yaml",
    ]
    prism = bench.stack.enter_context(subprocess.Popen(command, stdout=subprocess.DEVNULL))
    bench.stack.callback(prism.kill)
    for _ in range(300):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                break
        time.sleep(0.1)
    target = {
        "name": "Prism",
        "url": f"http://127.0.0.1:{port}",
        "standards": {"mef121": {"basePath": "/", "match": [CORK]}},
    }
    outcome = bench.run(target, fuzz=25)
    assert (outcome.code, outcome.report["verdict"], outcome.report["cutShort"]) == (1, "nonconformant", None)
    assert {"R10", "R15", "R20"} <= outcome.with_status("fail")

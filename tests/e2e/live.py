"""Starts `orrery preview --live`, and talks to that server alone."""
import http.client
import json
import signal
import subprocess
import tempfile
from collections import namedtuple
from urllib.parse import urlsplit

from harness import PROGRAM

Reply = namedtuple("Reply", "status headers body")


def replace(path, content):
    """Saves as careful editors do, by renaming."""
    path.with_suffix(".new").write_text(content)
    path.with_suffix(".new").rename(path)


class Live:
    """A context in which the server runs. It must then stop at an interrupt, with nothing for a sanitizer to say."""

    def __init__(self, folder, *arguments):
        self.errors = tempfile.TemporaryFile("w+")
        self.process = subprocess.Popen([PROGRAM, "preview", "--live", *map(str, arguments)], cwd=folder, text=True,
                                        stdout=subprocess.PIPE, stderr=self.errors,
                                        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        self.address = self.process.stdout.readline().strip()
        assert self.address.startswith("http://127.0.0.1:"), self.stop()
        self.port, self.root = urlsplit(self.address).port, urlsplit(self.address).path

    def __enter__(self):
        return self

    def __exit__(self, *_):
        said = self.stop()
        assert self.process.returncode == 130 and "Sanitizer" not in said, said

    def stop(self):
        """Returns what the program wrote on standard error."""
        self.process.send_signal(signal.SIGINT)
        try:
            self.process.wait(30)
        finally:
            self.process.kill()
        self.errors.seek(0)
        return self.errors.read()

    def request(self, path, method="GET", host=None):
        """`path` is whole. A `host` of "" sends no such header."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.putrequest(method, path, skip_host=host is not None)
            if host:
                connection.putheader("Host", host)
            connection.endheaders()
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())
        finally:
            connection.close()

    def get(self, route):
        return self.request(self.root + route)

    def state(self, after=None):
        """The state now, or the one that follows `after`."""
        state = json.loads(self.get(f"state?known={after['revision'] if after else 0}").body)
        assert not after or state["revision"] > after["revision"], "nothing was reloaded"
        return self.state(after=state) if state["loading"] else state

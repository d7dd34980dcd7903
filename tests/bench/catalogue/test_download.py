import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from support.commands import cli

from fjsp_bench import InputError
from fjsp_bench.catalogue import download
from fjsp_bench.catalogue.download import cached_path, fetch
from fjsp_bench.catalogue.manifest import entries

CONTENT = b"1 1\n1 1 1 5\n"
ENTRY = entries()["mk01"]._replace(sha256=hashlib.sha256(CONTENT).hexdigest())


@pytest.fixture
def server(monkeypatch, tmp_path):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.asked.append(self.path)
            status, headers = self.server.mishaps.pop(0) if self.server.mishaps else (self.server.status, {})
            if status is None:
                return
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write(self.server.reply)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.asked, running.status, running.reply = [], 200, CONTENT
        running.mishaps, running.pauses = [], []
        monkeypatch.setattr(download.time, "sleep", running.pauses.append)
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("FJSP_BENCH_MIRROR", f"http://127.0.0.1:{running.server_port}")
        monkeypatch.setenv("FJSP_BENCH_CACHE", str(tmp_path))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield running
        running.shutdown()


def test_a_download_is_cached_and_a_damaged_cache_is_mended(server):
    assert fetch(ENTRY) == fetch(ENTRY) == CONTENT
    assert server.asked == [f"/{ENTRY.path}"]
    cached_path(ENTRY).write_bytes(b"1 1")
    assert fetch(ENTRY) == cached_path(ENTRY).read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("status", "reply", "cause"),
    [(200, CONTENT[:5], "cut off|checksum"), (200, CONTENT.replace(b"5", b"6"), "checksum"), (404, CONTENT, "404")],
)
def test_a_bad_reply_is_refused_and_not_cached(server, status, reply, cause):
    server.status, server.reply = status, reply
    with pytest.raises(InputError, match=cause):
        fetch(ENTRY)
    assert not cached_path(ENTRY).exists()


def test_without_a_source_the_message_says_what_to_do(server):
    server.status = 503
    ended = cli("compare mk01")
    assert ended.code == 2
    assert all(words in ended.err for words in ("could not get mk01", "FJSP_BENCH_MIRROR", "offline", "mk05"))


def test_passing_faults_are_waited_out(server):
    server.mishaps = [(503, {}), (None, {}), (429, {"Retry-After": "7"}), (500, {"Retry-After": "soon"})]
    assert fetch(ENTRY) == CONTENT and server.pauses == [0.5, 1, 7, 4]


@pytest.mark.parametrize(("mishap", "tries"), [((404, {}), 1), ((429, {"Retry-After": "3600"}), 1), ((502, {}), 5)])
def test_lasting_faults_are_not(server, mishap, tries):
    server.mishaps = [mishap] * 9
    with pytest.raises(InputError, match=str(mishap[0])):
        fetch(ENTRY)
    assert len(server.asked) == tries

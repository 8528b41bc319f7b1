import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.io.research.catalogue import checksums
from tests.io.test_formats import SAMPLES

FILE = "prins/instances/coord20-5-1.dat"


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A loopback server with one made-up file under a benchmark's name."""
    served = tmp_path / "served" / FILE
    served.parent.mkdir(parents=True)
    served.write_text(SAMPLES["prodhon"])
    monkeypatch.setitem(checksums(), FILE, hashlib.sha256(served.read_bytes()).hexdigest())
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "served")) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setenv("LRPSPD_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("LRPSPD_CACHE", str(tmp_path / "cache"))
        monkeypatch.delenv("LRPSPD_DATA", raising=False)
        yield served
        server.shutdown()


def test_a_name_fetches_on_first_use_only(mirror):
    assert lrp.read("prodhon/20-5-1a/W").num_customers == 2
    mirror.unlink()
    assert lrp.read("prodhon/20-5-1a").num_customers == 2


def test_fetch_verifies_checksums(mirror, lrpspd, tmp_path):
    assert lrpspd("fetch", "prodhon/20-5-1a", "-o", "good")[0] == 0 and (tmp_path / "good" / FILE).exists()
    mirror.write_text("changed")
    status, _, errors = lrpspd("fetch", "prodhon/20-5-1a", "-o", "bad")
    assert status == 2 and "checksum is wrong" in errors and not (tmp_path / "bad" / FILE).exists()


@pytest.mark.parametrize(("name", "advice"), [("prodhon/50-5-1a", "lrpspd fetch"), ("vrpspd/r101", "LKH-3")])
def test_a_file_that_cannot_be_fetched_says_how_to_get_it(mirror, name, advice):
    with pytest.raises(lrp.InputError, match=f"{advice}.*LRPSPD_DATA"):
        lrp.read(name)

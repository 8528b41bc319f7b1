import os
import shutil
import signal

import pytest
from hypothesis import HealthCheck, settings

from lrpspd_gpu.backends import choice, fixed_point, selftest
from lrpspd_gpu.backends.cuda import device
from lrpspd_gpu.cli import main
from lrpspd_gpu.model.errors import BackendError
from lrpspd_gpu.solving.signals import SIGNALS
from tests.emulator import COMPILER, EmulatedDevice
from tests.fleets import every_part

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Tests change their folder, and so do the processes that they start.
for variable in "LRPSPD_DATA", "LRPSPD_CACHE", "PYTHONPATH":
    if paths := os.environ.get(variable):
        os.environ[variable] = os.pathsep.join(map(os.path.abspath, paths.split(os.pathsep)))


def pytest_addoption(parser):
    parser.addoption("--mixes", type=int, default=10, help="how many random mixes of rules to compare with brute force")


def pytest_generate_tests(metafunc):
    if "mix" in metafunc.fixturenames:
        metafunc.parametrize("mix", range(metafunc.config.getoption("mixes")))


@pytest.fixture(autouse=True)
def signals_arrive():
    """A background job ignores SIGINT, and a launcher may block signals. Child processes would inherit both."""
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, SIGNALS)
    yield
    signal.signal(signal.SIGINT, handler)


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    """The caller's options for pytest and Python are not meant for the processes that tests start."""
    for variable in "PYTEST_ADDOPTS", "PYTHONWARNINGS", "FORCE_COLOR":
        monkeypatch.delenv(variable, raising=False)


@pytest.fixture(autouse=True)
def no_downloads(monkeypatch):
    """An address that is no URL, so that no test reaches the network by accident."""
    monkeypatch.setenv("LRPSPD_MIRROR", "offline")


@pytest.fixture(autouse=True)
def no_warning_about_cupy(monkeypatch):
    """CuPy may be installed only for the stand-in."""
    monkeypatch.setattr(choice, "_has_cupy", lambda: False)


@pytest.fixture
def one_variant(monkeypatch):
    """Each mix of parts is compiled on its own, which takes long. With this, all mixes of rules share one."""
    monkeypatch.setattr(fixed_point, "scale_parts", every_part)


@pytest.fixture
def emulate(monkeypatch):
    """Makes `backend="cuda"` use an emulated device, which it returns."""
    if not shutil.which(COMPILER):
        pytest.skip(f"the CUDA emulator needs {COMPILER}")

    def install(**options):
        emulated = EmulatedDevice(**options)
        monkeypatch.setattr(device, "Device", lambda index: emulated)
        monkeypatch.setattr(selftest, "_passed", {emulated.name})
        return emulated

    return install


@pytest.fixture(params=["forward", "reverse", pytest.param("gpu", marks=pytest.mark.gpu)])
def cuda(request):
    """`backend="cuda"` on the emulator in both thread orders, and on a real device if there is one."""
    if request.param != "gpu":
        return request.getfixturevalue("emulate")(reverse=request.param == "reverse")
    try:
        return device.Device()
    except BackendError:
        pytest.skip("needs CuPy and an NVIDIA GPU")


@pytest.fixture
def lrpspd(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder. Returns its exit status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run

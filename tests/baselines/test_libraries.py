import ctypes
import sys
from importlib import import_module

from stgp_core.simulate import simulate
from tests.cli import run


def test_lightgbm_without_openmp_says_what_to_install(tmp_path, monkeypatch):
    import_module("lightgbm")  # its own imports are done, so only its library can fail
    for name in [name for name in sys.modules if name.startswith("lightgbm")]:
        monkeypatch.delitem(sys.modules, name)

    def as_macos(name):
        raise OSError(f"dlopen({name}): Library not loaded: @rpath/libomp.dylib")

    monkeypatch.setattr(ctypes.cdll, "LoadLibrary", as_macos)
    monkeypatch.setattr("stgp_core.baselines.libraries._PLATFORM", "darwin")
    simulate(turbines=4, rows=300).write(tmp_path)
    code, _, errors = run("evaluate", tmp_path, "--method", "lightgbm")
    assert code == 1 and errors.endswith("brew install libomp\n")

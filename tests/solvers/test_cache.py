import os
import subprocess
import sys

import pytest

SCRIPT = """
from burstlib.solvers.cache import kernel

@kernel
def double(x):
    return 2 * x

print(double(21), "loaded" if double.stats.cache_hits else "compiled")
"""


@pytest.fixture
def script(tmp_path, monkeypatch):
    monkeypatch.setenv("BURSTLIB_CACHE", str(tmp_path / "cache"))
    (tmp_path / "script.py").write_text(SCRIPT)
    return tmp_path / "script.py"


def launch(script):
    return subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, text=True)


def output(script):
    return launch(script).communicate()[0].strip()


def test_a_second_process_loads_until_the_entry_or_the_source_changes(script):
    together = [launch(script), launch(script)]
    assert [child.communicate()[0][:2] for child in together] == ["42", "42"]
    assert output(script) == "42 loaded"
    (entry,) = script.parent.glob("cache/kernels/*")
    entry.write_bytes(entry.read_bytes()[:-20] + bytes(20))
    assert [output(script), output(script)] == ["42 compiled", "42 loaded"]
    script.write_text(SCRIPT.replace("2 * x", "3 * x"))
    assert output(script) == "63 compiled"


def test_an_unusable_folder_only_costs_a_compilation(script):
    (script.parent / "cache").write_text("a file in the way")
    assert output(script) == "42 compiled"


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="POSIX permissions")
def test_the_folder_is_private_and_distrusted_otherwise(script):
    output(script)
    folder = script.parent / "cache" / "kernels"
    assert folder.stat().st_mode & 0o777 == 0o700
    folder.chmod(0o777)
    assert output(script) == "42 compiled"


def test_the_solver_itself_is_loaded_by_a_fresh_process(tmp_path):
    (tmp_path / "run.py").write_text(
        "import burstlib as bl\nfrom burstlib.solvers.lanes import advance\n"
        "bl.simulate(bl.models.leech(), 1)\n"
        "bl.sweep(bl.models.hindmarsh_rose(), 1, over={'a': [1, 2, 3]})\n"
        "print(len(advance.stats.cache_hits), len(advance.stats.cache_misses))"
    )
    output(tmp_path / "run.py")
    assert output(tmp_path / "run.py") == "1 0"

import subprocess
import sys

SCRIPT = """
import sys
from festivpy.cli.startup import quick_imports

with quick_imports():
    import festivpy.studies.api
assert "scipy.stats" not in sys.modules

from pyomo.common.dependencies import scipy
assert scipy.stats.norm.cdf(0) == 0.5
"""


def test_a_run_leaves_out_scipys_statistics_until_someone_uses_them():
    subprocess.run([sys.executable, "-c", SCRIPT], check=True)

from zhiling.settings import *  # noqa: F403
from zhiling.settings import INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, "viewflow", "viewflow.workflow", "benchmarks.rivals"]
ROOT_URLCONF = "benchmarks.rivals.urls"
VIEWFLOW = {"AUTOREGISTER": False}  # Or it adds its middleware to the server that is measured.

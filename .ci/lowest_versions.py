"""Print a pin for each dependency, at the lowest version that pyproject.toml allows."""

import re
from pathlib import Path

project = Path("pyproject.toml").read_text("utf-8")
dependencies = project.partition("dependencies = [")[2].partition("\n]")[0]
for name, version in re.findall(r'"([\w-]+)>=([\d.]+)', dependencies):
    print(f"{name}=={version}")

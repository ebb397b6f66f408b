"""Fail unless each dependency is installed at its floor: another's requirement can lift it unnoticed."""

import sys
from importlib.metadata import requires, version

from packaging.requirements import Requirement
from packaging.version import Version

faults = []
for requirement in map(Requirement, requires("plp-data")):
    if requirement.marker and requirement.marker.evaluate({"extra": "dev"}):
        continue
    (floor,) = (clause.version for clause in requirement.specifier if clause.operator == ">=")
    installed = version(requirement.name)
    print(requirement.name, installed)
    if Version(installed) != Version(floor):
        faults.append(f"{requirement.name}: the floor is {floor}, but the lowest to install is {installed}")
sys.exit("\n".join(faults) or None)

"""Adapters whose libraries may be absent."""

import pytest

import orbit_properties as op
from orbit_properties.adapters._adapter import is_installed


def load_or_skip(name, **options):
    # Not importorskip, since a plain import of galpy goes online.
    for module, package in op.adapters._all()[name].needs.items():
        if not is_installed(module):
            pytest.skip(f"{package} is not installed")
    return op.adapters.load(name).with_options(**options)
